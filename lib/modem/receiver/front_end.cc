// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/front_end.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

// The decimating filter passes 0.73 of the symbol rate, which is the signal at the largest carrier
// offset, and stops by 60 dB what would fold back onto that.
constexpr size_t span = 8; // symbols

double low_pass(double time)
{
    constexpr double reach = span / 2.0 - 0.5;
    constexpr double kaiser = 5.8;
    if (std::abs(time) >= reach)
        return 0;
    const double window = std::cyl_bessel_i(0, kaiser * std::sqrt(1 - std::pow(time / reach, 2))) /
                          std::cyl_bessel_i(0, kaiser);
    return window * (time == 0 ? 2 : 2 * std::sin(two_pi * time) / (two_pi * time));
}

} // namespace

front_end::front_end(size_t sps) : d_sps(sps), d_input(span * sps), d_kept(lead)
{
    const auto rate = static_cast<double>(sps);
    for (const double centre : {span / 2.0 - 0.5, span / 2.0})
        for (size_t phase = 0; phase < sps; ++phase)
            for (size_t t = 0; t < span; ++t)
                d_taps.push_back(static_cast<float>(
                    low_pass(static_cast<double>(t * sps + phase) / rate - centre) / rate));
}

void front_end::push(const sample* in, size_t count)
{
    std::vector<sample>& to = d_sps == 2 ? d_kept : d_input;
    to.resize(to.size() + count);
    copy_finite(in, count, to.data() + to.size() - count);
    if (d_sps > 2)
        decimate();
}

// One input sample of each symbol at a time, so that the filters run at the symbol rate.
void front_end::decimate()
{
    const size_t held = d_input.size() / d_sps;
    if (held < span)
        return;
    const size_t count = held - span + 1;
    const iq_view phases = d_phase.resize(held);
    for (size_t phase = 0; phase < d_sps; ++phase) {
        for (size_t i = 0; i < held; ++i)
            phases.set(i, d_input[i * d_sps + phase]);
        for (size_t half = 0; half < 2; ++half)
            filter(phases, &d_taps[(half * d_sps + phase) * span], span,
                   d_outputs[half].resize(count), count, phase > 0);
    }
    d_input.erase(d_input.begin(), d_input.begin() + count * d_sps);
    d_kept.resize(d_kept.size() + 2 * count);
    sample* out = d_kept.data() + d_kept.size() - 2 * count;
    const iq_view even = d_outputs[0].start();
    const iq_view odd = d_outputs[1].start();
    for (size_t i = 0; i < count; ++i) {
        out[2 * i] = even[i];
        out[2 * i + 1] = odd[i];
    }
}

void front_end::release(int64_t position)
{
    // Only once that moves less than it frees.
    if (position - d_first > end() - position) {
        d_kept.erase(d_kept.begin(), d_kept.begin() + (position - d_first));
        d_first = position;
    }
}

} // namespace gr::shaping
