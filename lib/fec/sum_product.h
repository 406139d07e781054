// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"
#include "fec/word_layout.h"

#include <gnuradio/shaping/ldpc.h>

#include <functional>

namespace gr::shaping
{

/// Layered belief propagation in double precision, one check at a time.
decoding decode_sum_product(const graph& code, const word_layout& layout, const float* llr,
                            uint8_t* bits, int max_iterations);

/// The same iterations, until `goes_on` returns false. It gets P(0) / P(1) of each node after each.
void follow_sum_product(const graph& code, const word_layout& layout, const float* llr,
                        const std::function<bool(const std::vector<double>&)>& goes_on);

} // namespace gr::shaping
