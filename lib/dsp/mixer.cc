// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/mixer.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/mixer.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> d;
constexpr size_t lanes = hn::MaxLanes(d);

HWY_INLINE void mix_vector(float* values, const float* table, sample start)
{
    hn::Vec<decltype(d)> re, im, c, s;
    hn::LoadInterleaved2(d, table, re, im);
    const auto start_re = hn::Set(d, start.real()), start_im = hn::Set(d, start.imag());
    c = hn::NegMulAdd(im, start_im, hn::Mul(re, start_re));
    s = hn::MulAdd(im, start_re, hn::Mul(re, start_im));
    hn::LoadInterleaved2(d, values, re, im);
    hn::StoreInterleaved2(hn::NegMulAdd(im, s, hn::Mul(re, c)), hn::MulAdd(im, c, hn::Mul(re, s)),
                          d, values);
}

// The last values go through the vector code too, or rounding would depend on the cuts.
void mix_kernel(sample* values, const sample* table, sample start, size_t count)
{
    for (size_t i = 0; i < count; i += lanes) {
        const auto* from = reinterpret_cast<const float*>(table + i);
        if (i + lanes <= count) {
            mix_vector(reinterpret_cast<float*>(values + i), from, start);
        } else {
            sample rest[lanes];
            std::copy_n(values + i, count % lanes, rest);
            mix_vector(reinterpret_cast<float*>(rest), from, start);
            std::copy_n(rest, count % lanes, values + i);
        }
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(mix_kernel);

namespace
{

sample phasor_of(uint64_t phase)
{
    return sample(std::polar(1.0, two_pi * 0x1p-64 * static_cast<double>(phase)));
}

} // namespace

mixer::mixer(double frequency)
    : d_step(static_cast<uint64_t>(std::llround(std::remainder(frequency, 1) * 0x1p62)) << 2)
{
    for (size_t i = 0; i < period + iq_buffer::slack; ++i)
        d_table.push_back(phasor_of(i * d_step));
}

void mixer::apply(sample* values, size_t count)
{
    while (d_step != 0 && count > 0) {
        const size_t within = d_done % period;
        const size_t length = std::min(count, period - within);
        HWY_DYNAMIC_DISPATCH(mix_kernel)
        (values, &d_table[within], phasor_of((d_done - within) * d_step), length);
        d_done += length;
        values += length;
        count -= length;
    }
}

} // namespace gr::shaping
#endif
