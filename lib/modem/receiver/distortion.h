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
/// Pilots are of middling size and escape most of it. The data show it twice: their power falls
/// short of the pilots' gain, and their kurtosis of the constellation's. For a cubic amplifier the
/// distortion is the square of the latter shortfall over 16 (E|x|^6 - E|x|^4 ^ 2). The weights of
/// further terms are fitted to simulated clipping of I and Q, and Rapp and tanh amplifiers.
/// A shortfall within chance counts as none.
///
/// `power_moments` are the constellation's E|x|^4 and E|x|^6, and `noise_variance` the pilots'.
distortion estimate_distortion(iq_view data, size_t count, std::array<double, 2> power_moments,
                               float noise_variance);

} // namespace gr::shaping
