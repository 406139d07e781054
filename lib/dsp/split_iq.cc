// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/split_iq.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/split_iq.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> d;
using floats = hn::Vec<decltype(d)>;
constexpr size_t lanes = hn::MaxLanes(d);

HWY_INLINE float total(floats v)
{
    return hn::GetLane(hn::SumOfLanes(d, v));
}

// Calls visit(load) for each vector; load(part) is zero past the end.
template <class Visit>
HWY_INLINE void each_vector(size_t count, Visit visit)
{
    size_t i = 0;
    for (; i + lanes <= count; i += lanes)
        visit([i](const float* part) HWY_ATTR { return hn::LoadU(d, part + i); });
    if (i < count)
        visit([i, count](const float* part) HWY_ATTR {
            return hn::IfThenElseZero(hn::FirstN(d, count - i), hn::LoadU(d, part + i));
        });
}

void filter_kernel(const float* in, const float* taps, size_t tap_count, float* out, size_t count,
                   bool add)
{
    constexpr size_t group = 4; // independent sums, to hide their latency
    for (size_t i = 0; i < count; i += group * lanes) {
        floats sums[group];
#pragma GCC unroll 4
        for (size_t k = 0; k < group; ++k)
            sums[k] = add ? hn::LoadU(d, out + i + k * lanes) : hn::Zero(d);
        for (size_t t = 0; t < tap_count; ++t) {
            const auto tap = hn::Set(d, taps[t]);
#pragma GCC unroll 4
            for (size_t k = 0; k < group; ++k)
                sums[k] = hn::MulAdd(tap, hn::LoadU(d, in + i + t + k * lanes), sums[k]);
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < group; ++k)
            hn::StoreU(sums[k], d, out + i + k * lanes);
    }
}

sample inner_kernel(iq_view a, iq_view b, size_t count)
{
    auto rr = hn::Zero(d), ii = rr, ri = rr, ir = rr;
    each_vector(count, [&](auto load) HWY_ATTR {
        const auto ar = load(a.re), ai = load(a.im), br = load(b.re), bi = load(b.im);
        rr = hn::MulAdd(ar, br, rr);
        ii = hn::MulAdd(ai, bi, ii);
        ri = hn::MulAdd(ar, bi, ri);
        ir = hn::MulAdd(ai, br, ir);
    });
    return {total(hn::Add(rr, ii)), total(hn::Sub(ri, ir))};
}

moments measure_kernel(iq_view values, size_t count)
{
    auto r = hn::Zero(d), i = r, rr = r, ii = r, ri = r;
    each_vector(count, [&](auto load) HWY_ATTR {
        const auto re = load(values.re), im = load(values.im);
        r = hn::Add(r, re);
        i = hn::Add(i, im);
        rr = hn::MulAdd(re, re, rr);
        ii = hn::MulAdd(im, im, ii);
        ri = hn::MulAdd(re, im, ri);
    });
    return {{total(r), total(i)}, total(hn::Add(rr, ii)), {total(hn::Sub(rr, ii)), 2 * total(ri)}};
}

void adjust_kernel(iq_view values, size_t count, sample offset, sample image, float gain)
{
    float* HWY_RESTRICT re = values.re;
    float* HWY_RESTRICT im = values.im;
    const float keep_re = gain * (1 - image.real());
    const float keep_im = gain * (1 + image.real());
    const float cross = gain * image.imag();
    for (size_t i = 0; i < count; ++i) {
        const float x = re[i] - offset.real();
        const float y = im[i] - offset.imag();
        re[i] = keep_re * x - cross * y;
        im[i] = keep_im * y - cross * x;
    }
}

// Takes half the angle, where short series are good to 4e-6, and doubles it.
void rotate_kernel(iq_view values, const float* cycles, size_t count)
{
    const auto one = hn::Set(d, 1);
    for (size_t i = 0; i < count; i += lanes) {
        const auto turns = hn::LoadU(d, cycles + i);
        const auto half = hn::Mul(hn::Sub(turns, hn::Round(turns)), hn::Set(d, two_pi / 2));
        const auto square = hn::Mul(half, half);
        auto sine = hn::Set(d, 1.0F / 362880);
        auto cosine = hn::Set(d, -1.0F / 3628800);
#pragma GCC unroll 4
        for (const float term : {-1.0F / 5040, 1.0F / 120, -1.0F / 6, 1.0F})
            sine = hn::MulAdd(sine, square, hn::Set(d, term));
#pragma GCC unroll 5
        for (const float term : {1.0F / 40320, -1.0F / 720, 1.0F / 24, -0.5F, 1.0F})
            cosine = hn::MulAdd(cosine, square, hn::Set(d, term));
        sine = hn::Mul(sine, half);
        const auto twice = hn::Add(sine, sine);
        const auto c = hn::NegMulAdd(twice, sine, one), s = hn::Mul(twice, cosine);
        const auto re = hn::LoadU(d, values.re + i), im = hn::LoadU(d, values.im + i);
        hn::StoreU(hn::NegMulAdd(im, s, hn::Mul(re, c)), d, values.re + i);
        hn::StoreU(hn::MulAdd(re, s, hn::Mul(im, c)), d, values.im + i);
    }
}

HWY_INLINE void split_four(const float* HWY_RESTRICT in, size_t count, float* HWY_RESTRICT a,
                           float* HWY_RESTRICT b, float* HWY_RESTRICT c, float* HWY_RESTRICT e)
{
    for (size_t i = 0; i < count; ++i) {
        a[i] = in[4 * i];
        b[i] = in[4 * i + 1];
        c[i] = in[4 * i + 2];
        e[i] = in[4 * i + 3];
    }
}

void split_kernel(const sample* in, size_t pairs, iq_view even, iq_view odd)
{
    split_four(reinterpret_cast<const float*>(in), pairs, even.re, even.im, odd.re, odd.im);
}

void clip_kernel(sample* values, size_t count)
{
    auto* parts = reinterpret_cast<float*>(values);
    size_t i = 0;
    for (; i + lanes <= 2 * count; i += lanes)
        hn::StoreU(hn::Clamp(hn::LoadU(d, parts + i), hn::Set(d, -1), hn::Set(d, 1)), d, parts + i);
    for (; i < 2 * count; ++i)
        parts[i] = std::clamp(parts[i], -1.0F, 1.0F);
}

void copy_finite_kernel(const sample* in, size_t count, sample* out)
{
    const auto* HWY_RESTRICT from = reinterpret_cast<const float*>(in);
    auto* HWY_RESTRICT to = reinterpret_cast<float*>(out);
    for (size_t i = 0; i < 2 * count; ++i)
        to[i] = std::abs(from[i]) <= 1e9F ? from[i] : 0;
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(filter_kernel);
HWY_EXPORT(inner_kernel);
HWY_EXPORT(measure_kernel);
HWY_EXPORT(adjust_kernel);
HWY_EXPORT(rotate_kernel);
HWY_EXPORT(split_kernel);
HWY_EXPORT(clip_kernel);
HWY_EXPORT(copy_finite_kernel);

void filter(const float* in, const float* taps, size_t tap_count, float* out, size_t count,
            bool add)
{
    HWY_DYNAMIC_DISPATCH(filter_kernel)(in, taps, tap_count, out, count, add);
}

sample inner(iq_view a, iq_view b, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(inner_kernel)(a, b, count);
}

moments measure(iq_view values, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(measure_kernel)(values, count);
}

void adjust(iq_view values, size_t count, sample offset, sample image, float gain)
{
    HWY_DYNAMIC_DISPATCH(adjust_kernel)(values, count, offset, image, gain);
}

void rotate(iq_view values, const float* cycles, size_t count)
{
    HWY_DYNAMIC_DISPATCH(rotate_kernel)(values, cycles, count);
}

void split(const sample* in, size_t pairs, iq_view even, iq_view odd)
{
    HWY_DYNAMIC_DISPATCH(split_kernel)(in, pairs, even, odd);
}

void clip(sample* values, size_t count)
{
    HWY_DYNAMIC_DISPATCH(clip_kernel)(values, count);
}

void copy_finite(const sample* in, size_t count, sample* out)
{
    HWY_DYNAMIC_DISPATCH(copy_finite_kernel)(in, count, out);
}

} // namespace gr::shaping
#endif
