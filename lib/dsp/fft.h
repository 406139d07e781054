// SPDX-License-Identifier: GPL-3.0-or-later
// Fourier transforms for convolution. The algorithms cannot reach GNU Radio's.
#pragma once

#include "dsp/split_iq.h"

namespace gr::shaping
{

/// The discrete Fourier transform of a power of two of values, from 64 to 2048, in place.
///
/// It is radix 2 in Pease's form, whose stages are all alike and fill whole vectors. That leaves
/// the bins in bit-reversed order, which products of spectra do not mind.
class fft
{
public:
    static const fft& of_size(size_t size);

    size_t size() const { return size_t{1} << d_stages; }

    /// In cycles a value, from 0 to 1.
    double frequency(size_t bin) const;

    void forward(iq_view values) const;
    /// Gives size() times the values that forward() took.
    void backward(iq_view bins) const;

private:
    static constexpr size_t least_stages = 6, most_stages = 11;

    explicit fft(size_t stages);

    size_t d_stages;
    aligned_vector<float> d_twiddles; // for each stage, size() / 2 real parts and then the others
};

/// out[i] = a[i] * b[i], added to out[i] if `add`. `count` is a size of the transform.
void multiply(iq_view a, iq_view b, iq_view out, size_t count, bool add);

} // namespace gr::shaping
