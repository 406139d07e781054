// SPDX-License-Identifier: GPL-3.0-or-later
// Peak reduction apart from the modem. docs/tasks/peaks.md explains it.
#pragma once

#include <gnuradio/shaping/api.h>

#include <complex>
#include <vector>

namespace gr::shaping
{

// Symbols have unit mean power here. `limit_db` is the level over that which their signal is held
// to, or infinite.

/// What a matched filter gives back, without noise.
SHAPING_API std::vector<std::complex<float>>
after_peak_reduction(const std::vector<std::complex<float>>& symbols, double limit_db);

struct signal_power {
    double mean;
    double peak; ///< that one sample in 10,000 exceeds, at 8 samples a symbol
};

SHAPING_API signal_power power_of(const std::vector<std::complex<float>>& symbols, double limit_db);

} // namespace gr::shaping
