// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pulse.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{

double pulse(double time)
{
    const double t = std::abs(time);
    if (t > pulse_reach)
        return 0;
    const double x = 4 * roll_off * t;
    if (t < 1e-9 || std::abs(x - 1) < 1e-9) // the formula is 0 / 0 here
        return pulse(t + 1e-7);
    const double angle = two_pi / 2 * t;
    return (std::sin(angle * (1 - roll_off)) + x * std::cos(angle * (1 + roll_off))) /
           (angle * (1 - x * x));
}

const std::array<float, 2 * half_pulse_reach>& half_pulse()
{
    static const auto values = [] {
        std::array<float, 2 * half_pulse_reach> made{};
        for (size_t i = 0; i < made.size(); ++i) {
            const double time = static_cast<double>(i) + 0.5 - half_pulse_reach;
            const double angle = two_pi / 2 * time, x = 2 * roll_off * time;
            made[i] = static_cast<float>(std::sin(angle) / angle * std::cos(roll_off * angle) /
                                         (1 - x * x));
        }
        return made;
    }();
    return values;
}

std::vector<float> polyphase_pulse(size_t sps, float amplitude)
{
    std::vector<float> taps;
    for (size_t phase = 0; phase < sps; ++phase)
        for (size_t t = 0; t <= 2 * pulse_reach; ++t)
            taps.push_back(static_cast<float>(
                amplitude * pulse(double{pulse_reach} - static_cast<double>(t) +
                                  static_cast<double>(phase) / static_cast<double>(sps))));
    return taps;
}

pulse_shaper::pulse_shaper(double sps, double offset, float amplitude) : d_mixer(offset / sps)
{
    const auto response = [amplitude](double time) { return amplitude * pulse(time); };
    if (sps != std::floor(sps) || sps > 16) {
        d_resampler.emplace(1 / sps, pulse_reach, pulse_reach, 2048, response);
        return;
    }
    d_whole_sps = static_cast<size_t>(sps);
    d_taps = polyphase_pulse(d_whole_sps, amplitude);
}

// `symbols` starts with the history.
void pulse_shaper::interpolate(iq_view symbols, size_t count, std::vector<sample>& samples)
{
    if (d_resampler) {
        sample* in = d_resampler->extend(count);
        for (size_t i = 0; i < count; ++i)
            in[i] = symbols[history + i];
        return d_resampler->write(samples);
    }
    const iq_view shaped = d_phase.resize(count);
    const size_t first = samples.size();
    samples.resize(first + count * d_whole_sps);
    for (size_t phase = 0; phase < d_whole_sps; ++phase) {
        filter(symbols, &d_taps[phase * (history + 1)], history + 1, shaped, count, false);
        sample* out = &samples[first + phase];
        for (size_t i = 0, step = d_whole_sps; i < count; ++i)
            out[i * step] = shaped[i];
    }
}

void pulse_shaper::write(size_t count, std::vector<sample>& samples)
{
    constexpr size_t stretch = 512; // symbols whose samples stay in the cache
    const iq_view symbols = d_symbols.start();
    for (size_t done = 0; done < count; done += stretch) {
        const size_t first = samples.size();
        interpolate(symbols + done, std::min(stretch, count - done), samples);
        // Clipping comes last: most drivers let a value past 1 wrap round.
        d_mixer.apply(samples.data() + first, samples.size() - first);
        clip(samples.data() + first, samples.size() - first);
    }
    for (size_t i = 0; i < history; ++i)
        symbols.set(i, symbols[count + i]);
}

} // namespace gr::shaping
