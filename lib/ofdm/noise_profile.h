// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::shaping
{

struct residue {
    double energy = 0;
    double count = 0; ///< the complex values of noise that it is worth
};

/// Each carrier's noise variance. A few values tell little, so a carrier gets the mean of all, or
/// else of its neighbours, unless it clearly has its own.
std::vector<float> noise_profile(const std::vector<residue>& carriers);

} // namespace gr::shaping
