// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_canceller.h"

#include "dsp/pulse.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/peak_canceller.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t group = peak_canceller::group;
constexpr hn::CappedTag<float, group> d;
constexpr size_t lanes = hn::MaxLanes(d);

HWY_INLINE auto power_at(iq_view x)
{
    const auto re = hn::LoadU(d, x.re), im = hn::LoadU(d, x.im);
    return hn::MulAdd(re, re, hn::Mul(im, im));
}

// A bit for each local maximum of a group that may hide a peak above the level.
HWY_INLINE unsigned candidates(iq_view x, size_t first, float level)
{
    unsigned found = 0;
    for (size_t i = 0; i < group; i += lanes) {
        const auto middle = power_at(x + (first + i));
        const auto others = hn::Max(power_at(x + (first + i - 1)), power_at(x + (first + i + 1)));
        uint8_t bits[8] = {};
        hn::StoreMaskBits(d, hn::Ge(middle, hn::Max(others, hn::Set(d, 0.85F * level * level))),
                          bits);
        found |= static_cast<unsigned>(bits[0] | bits[1] << 8) << i;
    }
    return found;
}

HWY_INLINE void cancel(const peak_canceller::pulse_table& pulse, iq_view x, size_t at, float level)
{
    const sample before = x[at - 1], middle = x[at], after = x[at + 1];
    const auto power = [](sample value) {
        return value.real() * value.real() + value.imag() * value.imag();
    };
    const float slope = power(after) - power(before),
                bend = 2 * power(middle) - power(after) - power(before);
    const float shift = std::clamp(0.5F * slope / std::max(bend, 1e-30F), -0.5F, 0.5F);
    const float peak = power(middle) + 0.25F * slope * shift;
    if (!(peak > 1.01F * level * level))
        return;
    const sample value =
        middle + 0.5F * shift * (after - before + shift * (after + before - 2.0F * middle));
    const sample excess = value * (1 - level / std::sqrt(peak));

    // Whole aligned vectors, so that the next peak's loads get what these stores wrote.
    const size_t first = (at - pulse.reach) / lanes * lanes;
    const auto phase =
        static_cast<size_t>(shift * peak_canceller::phases + (peak_canceller::phases + 1) / 2.0F);
    const float* taps = &pulse.taps[phase * pulse.stride + group - (at - pulse.reach - first)];
    const auto re = hn::Set(d, excess.real()), im = hn::Set(d, excess.imag());
    const iq_view to = x + first;
    for (size_t i = 0, end = 2 * pulse.reach + lanes; i < end; i += lanes) {
        const auto tap = hn::LoadU(d, taps + i);
        hn::Store(hn::NegMulAdd(tap, re, hn::Load(d, to.re + i)), d, to.re + i);
        hn::Store(hn::NegMulAdd(tap, im, hn::Load(d, to.im + i)), d, to.im + i);
    }
}

// Each pass follows the one before at the pulse's reach.
void cancel_peaks(const peak_canceller::pulse_table& pulse, iq_view x, size_t first, size_t end,
                  float level)
{
    for (; first < end; first += group) {
        for (size_t pass = 0; pass < peak_canceller::passes; ++pass) {
            const size_t at = first - pass * pulse.reach;
            const float own = pass == 0 ? 1.15F * level : level;
            for (unsigned found = candidates(x, at, own); found != 0; found &= found - 1)
                cancel(pulse, x, at + __builtin_ctz(found), own);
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
    d_pulse.reach = static_cast<size_t>(std::ceil(reach_symbols * sps / group)) * group;
    d_pulse.stride = 2 * (d_pulse.reach + group);
    const double middle = cancelling_pulse(0);
    for (size_t phase = 0; phase <= phases; ++phase) {
        const double centre =
            static_cast<double>(group + d_pulse.reach) + static_cast<double>(phase) / phases - 0.5;
        for (size_t i = 0; i < d_pulse.stride; ++i)
            d_pulse.taps.push_back(static_cast<float>(
                cancelling_pulse((static_cast<double>(i) - centre) / sps) / middle));
    }
    d_held = delay();
    d_samples.resize(d_held);
}

void peak_canceller::apply(sample* values, size_t count, float level)
{
    constexpr size_t stretch = 2048; // samples that stay in the cache
    for (size_t done = 0; done < count; done += stretch) {
        const size_t size = std::min(stretch, count - done);
        const iq_view x = d_samples.resize(d_held + size);
        sample* piece = values + done;
        for (size_t i = 0; i < size; ++i)
            x.set(d_held + i, piece[i]);
        // The first pass keeps the pulse's reach and a group away from the end.
        const size_t kept = d_held - delay(), first = passes * d_pulse.reach + group;
        const size_t passed = (kept + size) / group * group;
        HWY_DYNAMIC_DISPATCH(cancel_peaks)(d_pulse, x, first, first + passed, level);
        for (size_t i = 0; i < size; ++i)
            piece[i] = x[kept + i];
        d_held += size - passed;
        for (float* part : {x.re, x.im})
            std::memmove(part, part + passed, d_held * sizeof(float));
    }
}

} // namespace gr::shaping
#endif
