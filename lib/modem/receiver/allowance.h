// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_format.h"

namespace gr::shaping
{

/// What a mode's own peak reduction does to its symbols, measured on idle frames without noise.
///
/// By Bussgang's theorem it is a loss of gain and an uncorrelated error. Both differ between the
/// known symbols, on which the receiver finds the level and the noise, and the data.
struct allowance {
    explicit allowance(const mode& used);

    float scale = 1;       ///< takes the data from the known symbols' gain to a power of 1
    float known_error = 0; ///< at the known symbols' gain
    float data_gain = 1;   ///< at that power; the rest of it is error
    std::array<double, 3> power_moments; ///< of the data at that power
};

} // namespace gr::shaping
