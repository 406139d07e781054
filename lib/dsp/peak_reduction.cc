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

constexpr size_t group_symbols = peak_canceller::group / 4;
constexpr size_t run_in = 20 * group_symbols; // the canceller's delay, and time to forget
constexpr size_t head_start = 1000; // symbols in the time that the other thread wakes and runs in
constexpr size_t shortest_to_cut = 8000;

} // namespace

reducing_shaper::reducing_shaper(double sps, double offset)
    : d_taps(polyphase_pulse(4, 1)), d_canceller(4), d_second(d_canceller), d_halves(sps == 2),
      d_mixer(offset / sps), d_pool(std::min<size_t>(2, usable_cores()), {})
{
    if (sps != 2 && sps != 4)
        d_resampler.emplace(4 / sps, 4, 4, 512, interpolator(4));
}

void reducing_shaper::reduce(peak_canceller& canceller, size_t first, size_t end, float level,
                             sample* out)
{
    constexpr size_t stretch = 512;
    for (; first < end; first += stretch) {
        const size_t count = std::min(stretch, end - first);
        upsample_by_4(d_symbols.start() + first, d_taps.data(), history + 1,
                      canceller.prepare(4 * count), count);
        const iq_view reduced = canceller.apply(4 * count, level);
        if (out != nullptr) // A step that the compiler knows is vectorised.
            d_halves ? join(reduced, 2, 2 * count, out + 2 * first)
                     : join(reduced, 1, 4 * count, out + 4 * first);
    }
}

void reducing_shaper::write(size_t count, float level, std::vector<sample>& samples)
{
    const size_t first = samples.size(), made = (d_halves ? 2 : 4) * count;
    if (!d_resampler)
        samples.resize(first + made);
    sample* out = d_resampler ? d_resampler->extend(made) : samples.data() + first;
    if (count < shortest_to_cut) {
        reduce(d_canceller, 0, count, level, out);
    } else {
        // Whole groups, so that both search in the same places.
        const size_t cut = (count + head_start) / 2 / group_symbols * group_symbols;
        d_second = d_canceller;
        d_pool.next() = [=] {
            reduce(d_second, cut - run_in, cut, level, nullptr);
            reduce(d_second, cut, count, level, out);
        };
        d_pool.submit();
        reduce(d_canceller, 0, cut, level, out);
        d_pool.collect(0, [this](auto& /*job*/) { std::swap(d_canceller, d_second); });
    }
    if (d_resampler)
        d_resampler->write(samples);
    d_mixer.apply(samples.data() + first, samples.size() - first);
    clip(samples.data() + first, samples.size() - first);
    const iq_view symbols = d_symbols.start();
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
