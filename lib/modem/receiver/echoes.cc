// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/echoes.h"

#include "dsp/pulse.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::shaping
{

void transform_part(const fft& plan, iq_view values, size_t count, ptrdiff_t first, iq_view out)
{
    const ptrdiff_t from = std::max<ptrdiff_t>(first, 0);
    const ptrdiff_t end =
        std::min(first + static_cast<ptrdiff_t>(plan.size()), static_cast<ptrdiff_t>(count));
    clear(out, plan.size());
    copy(values + from, end - from, out + (from - first));
    plan.forward(out);
}

void two_phases::read(sample_window& window, double first, double clock, size_t symbols)
{
    const auto last = static_cast<double>(window.size() - sample_window::margin - pulse_reach - 2);
    const double room = std::min((last - first) / (1 + clock), static_cast<double>(symbols + lead));
    d_size = lead + static_cast<size_t>(room);
    for (const size_t which : {0, 1})
        window.read(first - lead * (1 + clock) + static_cast<double>(which) / 2, clock, d_size,
                    d_phases[which].resize(d_size));
}

void two_phases::retune(double frequency, double still)
{
    rotate(phase(0), d_size, frequency * (lead + still), -frequency);
    rotate(phase(1), d_size, frequency * (lead + still - 0.5), -frequency);
}

void two_phases::transform(const fft& plan, ptrdiff_t first, const std::array<iq_view, 2>& out)
{
    for (const size_t which : {0, 1})
        transform_part(plan, phase(which), d_size, first, out[which]);
}

echoes::profile echoes::measured() const
{
    constexpr size_t side = 2 * half_pulse_reach;
    std::array<sample, places + 2 * side> response{};
    for (const path& each : paths) {
        if (!stands_out(each))
            continue;
        response[side + each.place] += each.gain;
        for (size_t i = 0; i < half_pulse().size(); ++i)
            response[each.place + 2 * i + 1] += each.gain * half_pulse()[i];
    }
    double own_power = 1, own_square = 0, power = 1e-30, mean = 0, square = 0;
    for (size_t i = 0; i < half_pulse().size(); ++i) {
        own_power += std::norm(half_pulse()[i]);
        own_square += std::norm(half_pulse()[i] * (static_cast<double>(i) + 0.5 - side / 2.0));
    }
    const auto delay = [](size_t i) { return (static_cast<double>(i) - side) / 2 - reach; };
    size_t strongest = side + 2 * reach;
    for (size_t i = 0; i < response.size(); ++i) {
        const double here = std::norm(response[i]);
        strongest = here > std::norm(response[strongest]) ? i : strongest;
        power += here;
        mean += here * delay(i);
        square += here * delay(i) * delay(i);
    }
    const double variance = square / power - std::norm(mean / power) - own_square / own_power;
    return {delay(strongest), std::sqrt(std::max(variance, 0.0))};
}

size_t echoes::span() const
{
    size_t first = places, last = 0;
    for (const path& each : paths) {
        if (!stands_out(each))
            continue;
        first = std::min(first, each.place);
        last = std::max(last, each.place);
    }
    return last > first ? (last - first + 1) / 2 : 0;
}

void echoes::combine(sample_window& window, sample_window& out) const
{
    out.resize_as(window);
    std::array<iq_view, places> inputs{};
    std::array<sample, places> weights{};
    for (const size_t which : {0, 1}) {
        for (size_t i = 0; i < paths.size(); ++i) {
            const size_t place = paths[i].place + which;
            inputs[i] = window.half(place % 2) + place / 2;
            weights[i] = std::conj(paths[i].gain);
        }
        shaping::combine(inputs.data(), weights.data(), paths.size(), out.half(which) + reach,
                         window.size() - 2 * reach - 1);
    }
}

void echo_response::take_away(iq_view symbols, const std::array<iq_view, 2>& phases)
{
    for (const size_t which : {0, 1})
        multiply(d_channel[which].start(), symbols, phases[which], d_size, true);
}

void echo_response::equalise(const std::array<iq_view, 2>& phases, iq_view symbols)
{
    for (const size_t which : {0, 1})
        multiply(d_equaliser[which].start(), phases[which], symbols, d_size, which > 0);
}

void echo_response::set(const echoes& channel, float noise, const fft& plan)
{
    const size_t size = plan.size();
    if (std::exchange(d_size, size) != size) {
        clear(d_half_step.resize(size), size);
        for (size_t i = 0; i < half_pulse().size(); ++i)
            d_half_step.start().set((size + i - half_pulse_reach) % size, half_pulse()[i]);
        plan.forward(d_half_step.start());
    }
    const std::array c = {d_equaliser[0].resize(size), d_equaliser[1].resize(size)};
    const std::array h = {d_channel[0].resize(size), d_channel[1].resize(size)};
    for (const iq_view each : c)
        clear(each, size);
    for (const echoes::path& each : channel.paths)
        c[each.place % 2].set((size + each.place / 2 - echoes::reach) % size, each.gain);
    for (const iq_view each : c)
        plan.forward(each);

    const float scale = 1 / static_cast<float>(size);
    const iq_view step = d_half_step.start();
    float power = 0, missed = 0;
    for (size_t i = 0; i < size; ++i) {
        const sample first = c[0][i] + times(c[1][i], std::conj(step[i]));
        const sample second = times(c[0][i], step[i]) + c[1][i];
        const float gain = std::max(
            (times(std::conj(c[0][i]), first) + times(std::conj(c[1][i]), second)).real(), 0.0F);
        const float weight = scale / (gain + noise);
        power += scale * gain;
        missed += noise * weight;
        h[0].set(i, -first);
        h[1].set(i, -second);
        c[0].set(i, weight * std::conj(c[0][i]));
        c[1].set(i, weight * std::conj(c[1][i]));
    }
    d_error = missed / std::max(1 - missed, 1e-6F);
    d_loss = std::max(d_error * power / noise, 1.0F);
}

} // namespace gr::shaping
