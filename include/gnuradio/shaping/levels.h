// SPDX-License-Identifier: GPL-3.0-or-later
// Uncoded modulation of symbols that have a distribution. Both functions throw
// std::invalid_argument unless it has 2 to 256 probabilities and gives some power.
#pragma once

#include <gnuradio/shaping/api.h>

#include <vector>

namespace gr::shaping
{

/// 0, 1, 2, ... or, if `bipolar`, 1, 3, 5, ..., scaled to a mean power of 1. A `complex` sample
/// holds two.
SHAPING_API std::vector<double> shaped_levels(const std::vector<double>& distribution, bool bipolar,
                                              bool complex);

/// Between those levels, for the most probable symbol in noise of this variance a sample.
SHAPING_API std::vector<double> shaped_thresholds(const std::vector<double>& distribution,
                                                  bool bipolar, bool complex,
                                                  double noise_variance);

} // namespace gr::shaping
