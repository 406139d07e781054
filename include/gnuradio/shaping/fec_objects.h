// SPDX-License-Identifier: GPL-3.0-or-later
// An LDPC code for the deployments of gr-fec: streaming, tagged and asynchronous. Each block needs
// an object of its own. A packet must be whole frames. Another is logged and gives nothing, except
// in the Async Decoder, which always publishes: there, the missing values count as erased.
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/shaping/ldpc.h>

namespace gr::shaping
{

SHAPING_API fec::generic_encoder::sptr make_encoder_object(const ldpc& code);

/// Its input is positive for 1, at any scale: gr-fec's blocks often pass plain BPSK symbols.
SHAPING_API fec::generic_decoder::sptr make_decoder_object(const ldpc& code);

} // namespace gr::shaping
