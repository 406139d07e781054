// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_canceller.h"

#include "dsp/pulse.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/peak_canceller.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t group = peak_canceller::group;
constexpr size_t widest = peak_canceller::widest;
constexpr hn::CappedTag<float, widest> d;
constexpr size_t lanes = hn::MaxLanes(d);

// A bit for each sample of a group that is a local maximum whose parabola passes the level.
HWY_INLINE uint64_t find_peaks(iq_view x, size_t first, float level)
{
    const auto power_at = [&](size_t at) HWY_ATTR {
        const auto re = hn::LoadU(d, x.re + at), im = hn::LoadU(d, x.im + at);
        return hn::MulAdd(re, re, hn::Mul(im, im));
    };
    const auto most = hn::Set(d, 1.01F * level * level);
    uint64_t found = 0;
#pragma GCC unroll 16
    for (size_t i = 0; i < group; i += lanes) {
        const auto middle = power_at(first + i), before = power_at(first + i - 1),
                   after = power_at(first + i + 1);
        const auto rise = hn::Sub(middle, before), fall = hn::Sub(middle, after),
                   slope = hn::Sub(rise, fall);
        const auto excess = hn::MulAdd(hn::Mul(hn::Sub(middle, most), hn::Add(rise, fall)),
                                       hn::Set(d, 8), hn::Mul(slope, slope));
        uint8_t bits[8] = {};
        hn::StoreMaskBits(
            d, hn::And(hn::Ge(hn::Min(rise, fall), hn::Zero(d)), hn::Gt(excess, hn::Zero(d))),
            bits);
        found |= static_cast<uint64_t>(bits[0] | bits[1] << 8) << i;
    }
    return found;
}

// A pulse to subtract, in whole aligned vectors, so that later loads get what its stores wrote.
struct cut {
    iq_view from;
    const float* taps;
    sample excess;
};

HWY_INLINE cut cut_at(const peak_canceller::pulse_table& pulse, iq_view x, size_t at, float level)
{
    const sample before = x[at - 1], middle = x[at], after = x[at + 1];
    const auto power = [](sample value) {
        return value.real() * value.real() + value.imag() * value.imag();
    };
    const float slope = power(after) - power(before),
                bend = 2 * power(middle) - power(after) - power(before);
    const float shift = 0.5F * slope / std::max(bend, std::abs(slope) + 1e-30F);
    const float peak = power(middle) + 0.25F * slope * shift;
    const sample value =
        middle + 0.5F * shift * (after - before + shift * (after + before - 2.0F * middle));
    // Within 0.03 dB on any processor.
    const float inverse = hn::GetLane(hn::ApproximateReciprocalSqrt(hn::Set(d, peak)));

    const size_t first = (at - pulse.reach) / lanes * lanes;
    const auto phase =
        static_cast<int>(shift * peak_canceller::phases + (peak_canceller::phases + 1) / 2.0F);
    const float* taps = &pulse.taps[phase * pulse.stride + widest - (at - pulse.reach - first)];
    return {x + first, taps, value * std::max(0.0F, 1 - level * inverse)};
}

HWY_INLINE void subtract(cut what, size_t reach)
{
    const auto re = hn::Set(d, what.excess.real()), im = hn::Set(d, what.excess.imag());
    const iq_view to = what.from;
#pragma GCC unroll 4
    for (size_t i = 0, end = 2 * reach + lanes; i < end; i += lanes) {
        const auto tap = hn::LoadU(d, what.taps + i);
        hn::Store(hn::NegMulAdd(tap, re, hn::Load(d, to.re + i)), d, to.re + i);
        hn::Store(hn::NegMulAdd(tap, im, hn::Load(d, to.im + i)), d, to.im + i);
    }
}

// Each pass lags a group and the pulse's reach behind the one before.
void cancel_peaks(const peak_canceller::pulse_table& pulse, iq_view x, size_t first, size_t end,
                  float level)
{
    constexpr size_t passes = peak_canceller::passes;
    const size_t lag = group + pulse.reach;
    for (; first < end; first += group) {
        const auto level_at = [&](size_t at) { return at >= first ? 1.15F * level : level; };
        std::array<uint64_t, passes> found;
        uint64_t any = 0;
        for (size_t pass = 0, at = first; pass < passes; ++pass, at -= lag)
            any |= found[pass] = find_peaks(x, at, level_at(at));
        // The passes take turns, as a peak must wait for its neighbour's pulse.
        std::array<size_t, passes * group + 1> places;
        size_t count = 0;
        while (any != 0) {
            any = 0;
            for (size_t pass = 0; pass < passes; ++pass) {
                places[count] =
                    first - pass * lag + __builtin_ctzll(found[pass] | uint64_t{1} << 63);
                count += found[pass] != 0 ? 1 : 0;
                any |= found[pass] &= found[pass] - 1;
            }
        }
        // Sizing a cut takes long, so it starts before the last pulse unless that is a neighbour's.
        for (size_t i = 0; i < count;) {
            cut next = cut_at(pulse, x, places[i], level_at(places[i]));
            for (++i; i < count && places[i] - places[i - 1] >= group; ++i)
                subtract(std::exchange(next, cut_at(pulse, x, places[i], level_at(places[i]))),
                         pulse.reach);
            subtract(next, pulse.reach);
        }
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{
namespace
{

constexpr double reach_symbols = 12;

double cancelling_pulse(double time)
{
    constexpr double edge = 0.638, ridge = 0.12, taper = 4.5;
    constexpr int steps = 64;
    if (std::abs(time) >= reach_symbols)
        return 0;
    double sum = 0;
    for (int i = 0; i < steps; ++i) {
        const double frequency = edge * (i + 0.5) / steps;
        const double falling = std::clamp((frequency - (1 - roll_off) / 2) / roll_off, 0.0, 1.0);
        sum += std::cos(two_pi * frequency * time) /
               (0.5 + 0.5 * std::cos(two_pi / 2 * falling) + ridge);
    }
    return sum * std::cyl_bessel_i(0, taper * std::sqrt(1 - std::pow(time / reach_symbols, 2)));
}

} // namespace

HWY_EXPORT(cancel_peaks);

peak_canceller::peak_canceller(double sps)
{
    d_pulse.reach = static_cast<size_t>(std::ceil(reach_symbols * sps / widest)) * widest;
    d_pulse.stride = 2 * (d_pulse.reach + widest);
    const double middle = cancelling_pulse(0);
    for (size_t phase = 0; phase <= phases; ++phase) {
        const double centre =
            static_cast<double>(widest + d_pulse.reach) + static_cast<double>(phase) / phases - 0.5;
        for (size_t i = 0; i < d_pulse.stride; ++i)
            d_pulse.taps.push_back(static_cast<float>(
                cancelling_pulse((static_cast<double>(i) - centre) / sps) / middle));
    }
    d_held = delay();
    d_samples.resize(d_held);
}

iq_view peak_canceller::prepare(size_t count)
{
    d_held -= d_passed;
    const iq_view x = d_samples.resize(d_held + count);
    for (float* part : {x.re, x.im})
        std::memmove(part, part + d_passed, d_held * sizeof(float));
    d_passed = 0;
    return x + d_held;
}

iq_view peak_canceller::apply(size_t count, float level)
{
    // The first pass keeps the pulse's reach and a vector away from the end.
    const size_t kept = d_held - delay(), first = passes * (d_pulse.reach + group);
    d_passed = (kept + count) / group * group;
    d_held += count;
    HWY_DYNAMIC_DISPATCH(cancel_peaks)(d_pulse, d_samples.start(), first, first + d_passed, level);
    return d_samples.start() + kept;
}

} // namespace gr::shaping
#endif
