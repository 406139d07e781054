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

pulse_shaper::pulse_shaper(size_t sps, float amplitude) : d_sps(sps)
{
    for (size_t phase = 0; phase < sps; ++phase)
        for (size_t t = 0; t <= history; ++t)
            d_taps.push_back(static_cast<float>(
                amplitude * pulse(double{pulse_reach} - static_cast<double>(t) +
                                  static_cast<double>(phase) / static_cast<double>(sps))));
}

void pulse_shaper::write(size_t count, std::vector<sample>& samples)
{
    constexpr size_t stretch = 512; // symbols whose samples stay in the cache
    const iq_view symbols = d_symbols.start();
    const iq_view shaped = d_phase.resize(stretch);
    const size_t first = samples.size();
    samples.resize(first + count * d_sps);
    for (size_t done = 0; done < count; done += stretch) {
        const size_t length = std::min(stretch, count - done);
        for (size_t phase = 0; phase < d_sps; ++phase) {
            filter(symbols + done, &d_taps[phase * (history + 1)], history + 1, shaped, length,
                   false);
            for (float* part : {shaped.re, shaped.im})
                for (size_t i = 0; i < length; ++i)
                    part[i] = std::clamp(part[i], -1.0F, 1.0F);
            sample* out = &samples[first + done * d_sps + phase];
            for (size_t i = 0; i < length; ++i)
                out[i * d_sps] = shaped[i];
        }
    }
    for (size_t i = 0; i < history; ++i)
        symbols.set(i, symbols[count + i]);
}

} // namespace gr::shaping
