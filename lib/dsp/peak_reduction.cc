// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_reduction.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

// A sinc in a Kaiser window.
std::function<double(double)> interpolator(double reach)
{
    return [reach](double time) {
        const double angle = two_pi / 2 * time + 1e-12, rest = 1 - std::pow(time / reach, 2);
        return rest <= 0 ? 0
                         : std::sin(angle) / angle * std::cyl_bessel_i(0, 7 * std::sqrt(rest)) /
                               std::cyl_bessel_i(0, 7);
    };
}

// Every `step`-th value.
inline void join(iq_view values, size_t step, size_t count, sample* out)
{
    auto* __restrict parts = reinterpret_cast<float*>(out);
    for (size_t i = 0; i < count; ++i) {
        parts[2 * i] = values.re[i * step];
        parts[2 * i + 1] = values.im[i * step];
    }
}

constexpr size_t sample_reach = 16; // for 1.5 samples a symbol

} // namespace

reducing_shaper::reducing_shaper(double sps, double offset)
    : d_taps(polyphase_pulse(4, 1)), d_canceller(4), d_halves(sps == 2), d_mixer(offset / sps)
{
    if (sps != 2 && sps != 4)
        d_resampler.emplace(4 / sps, 4, 4, 512, interpolator(4));
}

void reducing_shaper::write(size_t count, float level, std::vector<sample>& samples)
{
    constexpr size_t stretch = 512;
    const iq_view symbols = d_symbols.start();
    for (size_t done = 0; done < count; done += stretch) {
        const size_t fine = 4 * std::min(stretch, count - done), first = samples.size();
        upsample_by_4(symbols + done, d_taps.data(), history + 1, d_canceller.prepare(fine),
                      fine / 4);
        const iq_view reduced = d_canceller.apply(fine, level);
        const size_t kept = d_halves ? fine / 2 : fine;
        if (!d_resampler)
            samples.resize(first + kept);
        sample* out = d_resampler ? d_resampler->extend(kept) : &samples[first];
        // A step that the compiler knows is vectorised.
        d_halves ? join(reduced, 2, kept, out) : join(reduced, 1, kept, out);
        if (d_resampler)
            d_resampler->write(samples);
        d_mixer.apply(samples.data() + first, samples.size() - first);
        clip(samples.data() + first, samples.size() - first);
    }
    for (size_t i = 0; i < history; ++i)
        symbols.set(i, symbols[count + i]);
}

// A power of two, so that the interpolator's times are exact.
sample_reducer::sample_reducer(double sps)
    : d_factor(sps >= 4   ? 1
               : sps >= 2 ? 2
                          : 4),
      d_canceller(sps * static_cast<double>(d_factor))
{
    if (d_factor > 1)
        d_resampler.emplace(1.0 / static_cast<double>(d_factor), sample_reach, sample_reach,
                            d_factor, interpolator(sample_reach));
}

size_t sample_reducer::delay() const
{
    return d_canceller.delay() / d_factor + (d_resampler ? sample_reach : 0);
}

void sample_reducer::apply(const sample* in, size_t count, float level, sample* out)
{
    d_fine.resize(d_resampler ? 0 : count);
    copy_finite(in, count, d_resampler ? d_resampler->extend(count) : d_fine.data());
    if (d_resampler)
        d_resampler->write(d_fine);
    const iq_view fine = d_canceller.prepare(count * d_factor);
    for (size_t i = 0; i < count * d_factor; ++i)
        fine.set(i, d_fine.at(i));
    join(d_canceller.apply(count * d_factor, level), d_factor, count, out);
}

} // namespace gr::shaping
