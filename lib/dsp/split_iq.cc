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

void upsample_kernel(iq_view in, const float* taps, size_t tap_count, iq_view out, size_t count)
{
    for (size_t i = 0; i < count; i += lanes) {
        const auto zero = hn::Zero(d);
        floats re[4] = {zero, zero, zero, zero}, im[4] = {zero, zero, zero, zero};
        for (size_t t = 0; t < tap_count; ++t) {
            const auto in_re = hn::LoadU(d, in.re + i + t), in_im = hn::LoadU(d, in.im + i + t);
#pragma GCC unroll 4
            for (size_t phase = 0; phase < 4; ++phase) {
                const auto tap = hn::Set(d, taps[phase * tap_count + t]);
                re[phase] = hn::MulAdd(tap, in_re, re[phase]);
                im[phase] = hn::MulAdd(tap, in_im, im[phase]);
            }
        }
        hn::StoreInterleaved4(re[0], re[1], re[2], re[3], d, out.re + 4 * i);
        hn::StoreInterleaved4(im[0], im[1], im[2], im[3], d, out.im + 4 * i);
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

HWY_INLINE void store_product(floats re, floats im, floats by_re, floats by_im, iq_view out)
{
    hn::StoreU(hn::NegMulAdd(im, by_im, hn::Mul(re, by_re)), d, out.re);
    hn::StoreU(hn::MulAdd(re, by_im, hn::Mul(im, by_re)), d, out.im);
}

// A short table, times a phasor that moves on in double precision.
void rotate_kernel(iq_view values, size_t count, double first, double step)
{
    constexpr size_t span = iq_buffer::slack;
    HWY_ALIGN float table[2][span];
    std::complex<double> stride = 1;
    const std::complex<double> one_step = std::polar(1.0, two_pi * step);
    for (size_t i = 0; i < span; ++i, stride *= one_step)
        iq_view{table[0], table[1]}.set(i, sample(stride));
    std::complex<double> phasor = std::polar(1.0, two_pi * first);
    for (size_t done = 0; done < count; done += span, phasor *= stride) {
        const auto c = hn::Set(d, static_cast<float>(phasor.real()));
        const auto s = hn::Set(d, static_cast<float>(phasor.imag()));
        for (size_t i = 0; i < span; i += lanes) {
            const iq_view at = values + done + i;
            const auto re = hn::Load(d, table[0] + i), im = hn::Load(d, table[1] + i);
            store_product(hn::LoadU(d, at.re), hn::LoadU(d, at.im),
                          hn::NegMulAdd(im, s, hn::Mul(re, c)), hn::MulAdd(re, s, hn::Mul(im, c)),
                          at);
        }
    }
}

void ramp_kernel(iq_view in, size_t count, sample first, sample step, iq_view out)
{
    auto index = hn::Iota(d, 0);
    for (size_t i = 0; i < count; i += lanes, index = hn::Add(index, hn::Set(d, lanes)))
        store_product(hn::LoadU(d, in.re + i), hn::LoadU(d, in.im + i),
                      hn::MulAdd(index, hn::Set(d, step.real()), hn::Set(d, first.real())),
                      hn::MulAdd(index, hn::Set(d, step.imag()), hn::Set(d, first.imag())),
                      out + i);
}

void combine_kernel(const iq_view* inputs, const sample* taps, size_t tap_count, iq_view out,
                    size_t count)
{
    constexpr size_t group = 4;
    for (size_t i = 0; i < count; i += group * lanes) {
        floats re[group], im[group];
#pragma GCC unroll 4
        for (size_t k = 0; k < group; ++k)
            re[k] = im[k] = hn::Zero(d);
        for (size_t t = 0; t < tap_count; ++t) {
            const auto c = hn::Set(d, taps[t].real()), s = hn::Set(d, taps[t].imag());
#pragma GCC unroll 4
            for (size_t k = 0; k < group; ++k) {
                const iq_view at = inputs[t] + i + k * lanes;
                const auto x = hn::LoadU(d, at.re), y = hn::LoadU(d, at.im);
                re[k] = hn::NegMulAdd(y, s, hn::MulAdd(x, c, re[k]));
                im[k] = hn::MulAdd(y, c, hn::MulAdd(x, s, im[k]));
            }
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < group; ++k) {
            hn::StoreU(re[k], d, out.re + i + k * lanes);
            hn::StoreU(im[k], d, out.im + i + k * lanes);
        }
    }
}

void interleave_kernel(iq_view values, size_t count, sample* out)
{
    for (size_t i = 0; i < count; i += lanes)
        hn::StoreInterleaved2(hn::LoadU(d, values.re + i), hn::LoadU(d, values.im + i), d,
                              reinterpret_cast<float*>(out + i));
}

std::array<float, 2> fourth_moments_kernel(iq_view values, size_t count)
{
    auto sum = hn::Zero(d), cross = sum;
    each_vector(count, [&](auto load) HWY_ATTR {
        const auto re = load(values.re), im = load(values.im);
        const auto power = hn::MulAdd(re, re, hn::Mul(im, im));
        sum = hn::MulAdd(power, power, sum);
        cross = hn::MulAdd(hn::Mul(re, im), hn::Mul(re, im), cross);
    });
    return {total(sum), total(sum) - 8 * total(cross)};
}

peak find_peak_kernel(const sample* values, size_t count)
{
    const auto* parts = reinterpret_cast<const float*>(values);
    const size_t end = 2 * count / lanes * lanes;
    auto largest = hn::Zero(d);
    for (size_t i = 0; i < end; i += lanes)
        largest = hn::Max(largest, hn::Abs(hn::LoadU(d, parts + i)));
    largest = hn::MaxOfLanes(d, largest);
    const auto near = hn::Mul(largest, hn::Set(d, 0.99F));
    size_t found = 0;
    for (size_t i = 0; i < end; i += lanes)
        found += hn::CountTrue(d, hn::Gt(hn::Abs(hn::LoadU(d, parts + i)), near));
    return {hn::GetLane(largest), found};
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
    const auto* from = reinterpret_cast<const float*>(in);
    auto* to = reinterpret_cast<float*>(out);
    size_t i = 0;
    for (; i + lanes <= 2 * count; i += lanes) {
        const auto value = hn::LoadU(d, from + i);
        hn::StoreU(hn::IfThenElseZero(hn::Le(hn::Abs(value), hn::Set(d, 1e9F)), value), d, to + i);
    }
    for (; i < 2 * count; ++i)
        to[i] = std::abs(from[i]) <= 1e9F ? from[i] : 0;
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(filter_kernel);
HWY_EXPORT(upsample_kernel);
HWY_EXPORT(inner_kernel);
HWY_EXPORT(measure_kernel);
HWY_EXPORT(adjust_kernel);
HWY_EXPORT(rotate_kernel);
HWY_EXPORT(ramp_kernel);
HWY_EXPORT(combine_kernel);
HWY_EXPORT(interleave_kernel);
HWY_EXPORT(fourth_moments_kernel);
HWY_EXPORT(find_peak_kernel);
HWY_EXPORT(split_kernel);
HWY_EXPORT(clip_kernel);
HWY_EXPORT(copy_finite_kernel);

void filter(const float* in, const float* taps, size_t tap_count, float* out, size_t count,
            bool add)
{
    HWY_DYNAMIC_DISPATCH(filter_kernel)(in, taps, tap_count, out, count, add);
}

void upsample_by_4(iq_view in, const float* taps, size_t tap_count, iq_view out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(upsample_kernel)(in, taps, tap_count, out, count);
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

void rotate(iq_view values, size_t count, double first, double step)
{
    HWY_DYNAMIC_DISPATCH(rotate_kernel)(values, count, first, step);
}

void ramp(iq_view in, size_t count, sample first, sample step, iq_view out)
{
    HWY_DYNAMIC_DISPATCH(ramp_kernel)(in, count, first, step, out);
}

void combine(const iq_view* inputs, const sample* taps, size_t tap_count, iq_view out, size_t count)
{
    HWY_DYNAMIC_DISPATCH(combine_kernel)(inputs, taps, tap_count, out, count);
}

void interleave(iq_view values, size_t count, sample* out)
{
    HWY_DYNAMIC_DISPATCH(interleave_kernel)(values, count, out);
}

std::array<float, 2> fourth_moments(iq_view values, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(fourth_moments_kernel)(values, count);
}

peak find_peak(const sample* values, size_t count)
{
    return HWY_DYNAMIC_DISPATCH(find_peak_kernel)(values, count);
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
