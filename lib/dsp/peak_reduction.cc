// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/peak_reduction.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

// So that the first filter, which clips at 1, does not.
constexpr float headroom = 16;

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

constexpr size_t sample_reach = 16; // for 1.5 samples a symbol

} // namespace

reducing_shaper::reducing_shaper(double sps, double offset)
    : d_shaper(4, 0, 1 / headroom), d_canceller(4), d_mixer(offset / sps)
{
    if (sps == 2)
        d_step = 2;
    else if (sps != 4)
        d_resampler.emplace(4 / sps, 4, 4, 512, interpolator(4));
}

void reducing_shaper::write(size_t count, float level, std::vector<sample>& samples)
{
    d_fine.clear();
    d_shaper.write(count, d_fine);
    d_canceller.apply(d_fine.data(), d_fine.size(), level / headroom);
    const size_t first = samples.size(), kept = d_fine.size() / d_step;
    if (!d_resampler)
        samples.resize(first + kept);
    sample* out = d_resampler ? d_resampler->extend(kept) : &samples[first];
    for (size_t i = 0; i < kept; ++i)
        out[i] = headroom * d_fine[i * d_step];
    if (d_resampler)
        d_resampler->write(samples);
    d_mixer.apply(samples.data() + first, samples.size() - first);
    clip(samples.data() + first, samples.size() - first);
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
    d_canceller.apply(d_fine.data(), d_fine.size(), level);
    for (size_t i = 0; i < count; ++i)
        out[i] = d_fine.at(i * d_factor);
}

} // namespace gr::shaping
