// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::shaping
{

/// The factor that makes log-likelihood ratios claim as much as a code of this rate just decodes.
///
/// A ratio L claims 1 - H(1 / (1 + e^L)) bit of information. A frame that fails although its ratios
/// claim far more than the code needs has been misjudged: the noise variance was too low, or there
/// are outliers. Scaled down, wrong values no longer saturate an 8-bit decoder, and are outvoted.
/// Only a sample of the ratios is read.
float threshold_scale(const float* llr, size_t count, double rate);

} // namespace gr::shaping
