// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

namespace gr::shaping
{

constexpr size_t max_fft_size = 1024;

/// The discrete Fourier transform, in place, of a power of two of values up to max_fft_size.
/// It is plain radix 2, for rare use: the algorithms cannot reach GNU Radio's.
void fft(std::vector<sample>& values);

} // namespace gr::shaping
