// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/peaks.h>

#include "dsp/peak_reduction.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr float scale = 1.0F / 8; // clear of the clipping at 1

// Returns the delay in symbols.
size_t shape(const std::vector<sample>& symbols, double limit_db, double sps,
             std::vector<sample>& samples)
{
    if (symbols.empty() || !(limit_db >= 0))
        throw std::invalid_argument("there must be symbols, and limit_db must be 0 or more");
    reducing_shaper shaper(sps, 0);
    const size_t delay = shaper.delay() + pulse_reach,
                 count = symbols.size() + delay + pulse_reach + 1;
    const iq_view all = shaper.prepare(count);
    for (size_t i = 0; i < count; ++i)
        all.set(i, i < symbols.size() ? scale * symbols[i] : 0);
    shaper.write(count, scale * static_cast<float>(std::pow(10, limit_db / 20)), samples);
    return delay;
}

} // namespace

std::vector<sample> after_peak_reduction(const std::vector<sample>& symbols, double limit_db)
{
    std::vector<sample> samples, received;
    const size_t delay = shape(symbols, limit_db, 2, samples) + pulse_reach;
    samples.resize(samples.size() + 4 * pulse_reach);
    resampler matched(2, 2 * pulse_reach, 2 * pulse_reach, 1,
                      [](double time) { return pulse(time / 2) / 2 / scale; });
    std::copy(samples.begin(), samples.end(), matched.extend(samples.size()));
    matched.write(received);
    const auto first = received.begin() + static_cast<std::ptrdiff_t>(delay);
    return {first, first + static_cast<std::ptrdiff_t>(symbols.size())};
}

signal_power power_of(const std::vector<sample>& symbols, double limit_db)
{
    std::vector<sample> samples;
    shape(symbols, limit_db, 8, samples);
    const size_t count = 8 * symbols.size();
    std::vector<float> powers(samples.size());
    std::transform(samples.begin(), samples.end(), powers.begin(), [](sample x) {
        return (x.real() * x.real() + x.imag() * x.imag()) / (scale * scale);
    });
    const double mean =
        std::accumulate(powers.begin(), powers.end(), 0.0) / static_cast<double>(count);
    const auto end = powers.begin() + static_cast<std::ptrdiff_t>(count / 10000 + 1);
    std::partial_sort(powers.begin(), end, powers.end(), std::greater<>());
    return {mean, *(end - 1)};
}

} // namespace gr::shaping
