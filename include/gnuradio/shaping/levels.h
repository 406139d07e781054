// SPDX-License-Identifier: GPL-3.0-or-later
// Uncoded modulation of symbols that have a distribution. The first two functions throw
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

/// Any real levels, scaled to a mean power of 1. Symbols past the last level are left out.
SHAPING_API std::vector<double> scaled_levels(std::vector<double> levels,
                                              const std::vector<double>& distribution);

/// Between rising levels, for the most probable symbol in real noise of this variance.
SHAPING_API std::vector<double> thresholds_between(const std::vector<double>& levels,
                                                   std::vector<double> distribution,
                                                   double variance);

} // namespace gr::shaping
