// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <array>

namespace gr::shaping
{

/// What the data symbols suffer beyond the known ones. Variances are at the data's own gain.
struct distortion {
    float gain = 1;       ///< of the data symbols, where the known ones have 1
    float noise_variance; ///< with the distortion
    float bursts = 0;     ///< the mean power of interference that fell between the pilots
};

/// Estimates clipping and compression blindly, by the method of moments.
///
/// Pilots are of middling size and escape most of it. The data show it: their power falls short of
/// the pilots' gain, their kurtosis of the constellation's, and rails make them squarer. For a
/// cubic amplifier the distortion is the square of the second shortfall over 16 (E|x|^6 -
/// (E|x|^4)^2). The weights of that and of further terms are fitted to simulated rails, limiters,
/// and Rapp and tanh amplifiers. A shortfall within chance counts as none.
///
/// `power_moments` are the link's, and `noise_variance` is the pilots'.
distortion estimate_distortion(iq_view data, size_t count, std::array<double, 3> power_moments,
                               float noise_variance);

} // namespace gr::shaping
