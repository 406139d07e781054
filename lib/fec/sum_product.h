// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"
#include "fec/word_layout.h"

#include <gnuradio/shaping/ldpc.h>

namespace gr::shaping
{

/// Layered belief propagation in double precision, one check at a time.
decoding decode_sum_product(const graph& code, const word_layout& layout, const float* llr,
                            uint8_t* bits, int max_iterations);

} // namespace gr::shaping
