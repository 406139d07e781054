// SPDX-License-Identifier: GPL-3.0-or-later
// Complex signals with I and Q apart, so that every operation on them fills whole vectors.
#pragma once

#include "aligned.h"

#include <algorithm>
#include <array>
#include <complex>
#include <vector>

namespace gr::shaping
{

using sample = std::complex<float>;

constexpr double two_pi = 6.283185307179586;

/// A place within iq_buffer.
struct iq_view {
    iq_view operator+(size_t offset) const { return {re + offset, im + offset}; }
    sample operator[](size_t i) const { return {re[i], im[i]}; }
    void set(size_t i, sample value) const
    {
        re[i] = value.real();
        im[i] = value.imag();
    }

    float* re;
    float* im;
};

class iq_buffer
{
public:
    /// The kernels below may read and write this far past the end of their operands.
    static constexpr size_t slack = 64;

    /// Makes room for `count` values, keeping the first ones.
    iq_view resize(size_t count)
    {
        if (d_re.size() < count + slack) {
            d_re.resize(count + slack);
            d_im.resize(count + slack);
        }
        return start();
    }

    iq_view start() { return {d_re.data(), d_im.data()}; }

private:
    aligned_vector<float> d_re;
    aligned_vector<float> d_im;
};

/// a * b, without the library's care for infinities.
template <class Part>
std::complex<Part> times(std::complex<Part> a, std::complex<Part> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.imag() * b.real() + a.real() * b.imag()};
}

// These two keep within their operands.

inline void copy(iq_view in, size_t count, iq_view out)
{
    std::copy_n(in.re, count, out.re);
    std::copy_n(in.im, count, out.im);
}

inline void clear(iq_view values, size_t count)
{
    std::fill_n(values.re, count, 0);
    std::fill_n(values.im, count, 0);
}

/// out[i] = sum over t of taps[t] * in[i + t], added to out[i] if `add`.
void filter(const float* in, const float* taps, size_t tap_count, float* out, size_t count,
            bool add);

inline void filter(iq_view in, const float* taps, size_t tap_count, iq_view out, size_t count,
                   bool add)
{
    filter(in.re, taps, tap_count, out.re, count, add);
    filter(in.im, taps, tap_count, out.im, count, add);
}

/// Four filters, one after the other in `taps`, whose outputs take turns in 4 * count values.
void upsample_by_4(iq_view in, const float* taps, size_t tap_count, iq_view out, size_t count);

/// The sum of conj(a[i]) * b[i].
sample inner(iq_view a, iq_view b, size_t count);

/// Sums of x, |x|^2 and x^2.
struct moments {
    sample sum;
    float energy;
    sample squares;
};
moments measure(iq_view values, size_t count);

/// x becomes gain * (y - image * conj(y)), where y = x - offset.
void adjust(iq_view values, size_t count, sample offset, sample image, float gain);

/// Multiplies values[i] by exp(2 pi j (first + i * step)).
void rotate(iq_view values, size_t count, double first, double step);

/// out[i] = in[i] * (first + i * step).
void ramp(iq_view in, size_t count, sample first, sample step, iq_view out);

/// out[i] = sum over t of taps[t] * inputs[t][i].
void combine(const iq_view* inputs, const sample* taps, size_t tap_count, iq_view out,
             size_t count);

/// Joins I and Q again. `out` needs room for the slack.
void interleave(iq_view values, size_t count, sample* out);

/// The sums of |x|^4 and of the real part of x^4.
std::array<float, 2> fourth_moments(iq_view values, size_t count);

/// The largest I or Q in size, and how many values are within 1 % of it. `count` is a
/// multiple of 8.
struct peak {
    float size;
    size_t count;
};
peak find_peak(const sample* values, size_t count);

/// Sample 2i goes to even[i] and sample 2i + 1 to odd[i].
void split(const sample* in, size_t pairs, iq_view even, iq_view odd);

/// Holds I and Q within 1.
void clip(sample* values, size_t count);

/// Copies samples, with zero for any part that is NaN or beyond 1e9.
void copy_finite(const sample* in, size_t count, sample* out);

} // namespace gr::shaping
