// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/ofdm_blocks.h>

namespace gr::shaping
{

/// Undoes ofdm_link_message(). Throws std::invalid_argument for any other message.
ofdm_link link_in(const pmt::pmt_t& message, const ldpc& decoding_like);

} // namespace gr::shaping
