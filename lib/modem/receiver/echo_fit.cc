// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/echo_fit.h"

#include "dsp/pulse.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

// In noise variances: what a path must explain. Chance gives that in one frame of four.
constexpr double least_path = 6;
constexpr float least_noise = 2e-4F; // below this the pulse's own errors would pass for paths
constexpr int most_rounds = 10;

} // namespace

// Noise passes either test in one frame of a thousand. The second is for many weak paths.
bool has_echoes(iq_view y, const sample* known, size_t count)
{
    constexpr size_t reach = echoes::reach, most = 256 + 2 * reach + iq_buffer::slack;
    std::array<float, most> re{}, im{};
    const iq_view x = {re.data(), im.data()};
    for (size_t i = 0; i < count; ++i)
        x.set(reach + i, known[i]);
    const sample gain = inner(x + reach, y, count) / static_cast<float>(count);
    for (size_t i = 0; i < count; ++i)
        y.set(i, y[i] - times(gain, known[i]));
    const float noise = std::max(measure(y, count).energy,
                                 least_noise * std::norm(gain) * static_cast<float>(count));
    float sum = 0, largest = 0;
    for (size_t shift = 0; shift <= 2 * reach; ++shift) {
        const float power = std::norm(inner(x + shift, y, count));
        sum += power;
        largest = std::max(largest, power);
    }
    return largest > 11 * noise || sum > 95 * noise;
}

void echo_fit::take_known(const sample* known, size_t count)
{
    const iq_view x = d_known.resize(size);
    clear(x, size);
    for (size_t i = 0; i < count; ++i)
        x.set(origin + i, known[i]);
    copy(x, size, d_known_spectrum.resize(size));
    fft::of_size(size).forward(d_known_spectrum.start());

    constexpr size_t side = half_pulse_reach;
    std::array<number, echoes::places / 2 + 2 * side> lags{}; // from 1 - side on
    for (size_t i = 0; i < lags.size(); ++i)
        lags[i] = inner(x + origin, x + (origin + i + 1 - side), count);
    for (size_t lag = 0; lag < echoes::places / 2; ++lag) {
        d_overlaps[2 * lag] = lags[lag + side - 1];
        d_overlaps[2 * lag + 1] = 0;
        for (size_t i = 0; i < 2 * side; ++i)
            d_overlaps[2 * lag + 1] += lags[lag + i] * double{half_pulse()[i]};
    }
}

// What the paths leave unexplained, once the unknown symbols are estimated through them.
void echo_fit::find_residual(two_phases& signal, const echoes& channel)
{
    const fft& plan = fft::of_size(size);
    const std::array residual = {d_residual[0].resize(size), d_residual[1].resize(size)};
    const iq_view symbols = d_symbols.resize(size);
    // Made for less noise, the equaliser would ring for longer than the signal lasts.
    d_response.set(channel, std::max(channel.noise_variance, 0.01F), plan);
    signal.transform(plan, ptrdiff_t{two_phases::lead} - ptrdiff_t{origin}, residual);
    d_response.take_away(d_known_spectrum.start(), residual);
    d_response.equalise(residual, symbols);
    plan.backward(symbols);
    clear(symbols + origin, channel.known);
    plan.forward(symbols);
    d_response.take_away(symbols, residual);
    for (const iq_view each : residual) {
        plan.backward(each);
        ramp(each, size, 1.0F / size, 0, each);
    }
}

// The slope of the phase between the signal and what the paths make of it.
double echo_fit::turn(two_phases& signal, size_t count)
{
    const float middle = static_cast<float>(count) / 2;
    const iq_view model = d_symbols.start();
    double slope = 0, weight = 1e-30;
    for (const size_t which : {0, 1}) {
        const iq_view y = signal.phase(which) + two_phases::lead;
        const iq_view residual = d_residual[which].start() + origin;
        for (size_t i = 0; i < count; ++i)
            model.set(i, (y[i] - residual[i]) * (static_cast<float>(i) - middle));
        slope += inner(model, residual, count).imag();
        weight += measure(model, count).energy;
    }
    return std::clamp(slope / weight / two_pi, -1e-3, 1e-3);
}

// Cholesky's method on the normal equations, with the pivot that explains most.
void echo_fit::pick_paths(size_t count, echoes& channel)
{
    constexpr size_t places = echoes::places;
    const double noise = channel.noise_variance, own = d_overlaps[0].real();
    std::array<number, places> left{};
    std::array<double, places> room{};
    // The ridge: the signal has the power 1, and the overlaps are those of a pulse that is cut off.
    room.fill(own * (1 + 1e-3) + 4 * noise);
    for (size_t place = 0; place < places; ++place) {
        const iq_view heard = d_residual[place % 2].start() + (origin + place / 2 - echoes::reach);
        left[place] = inner(d_known.start() + origin, heard, count);
        for (const echoes::path& each : channel.paths)
            left[place] += times(overlap(place, each.place), number(each.gain));
    }
    d_factor.resize(most_paths);
    const auto factor = [this](size_t step, size_t place) {
        return number(d_factor[step][place], d_factor[step][places + place]);
    };
    std::array<number, most_paths> gains{};
    std::array<double, most_paths> pivots{};
    channel.paths.clear();
    for (size_t step = 0; step < most_paths; ++step) {
        size_t best = places;
        double most = least_path * noise;
        for (size_t place = 0; place < places; ++place) {
            if (room[place] > 4e-3 * own && std::norm(left[place]) > most * room[place]) {
                most = std::norm(left[place]) / room[place];
                best = place;
            }
        }
        if (best == places)
            break;
        channel.paths.push_back({best, 0});
        pivots[step] = 1 / std::sqrt(room[best]);
        gains[step] = left[best] * pivots[step];
        std::array<double, 2 * places> column{};
        for (size_t place = 0; place < places; ++place) {
            column[place] = overlap(place, best).real();
            column[places + place] = overlap(place, best).imag();
        }
        for (size_t earlier = 0; earlier < step; ++earlier) {
            const number by = factor(earlier, best);
            const auto& other = d_factor[earlier];
            for (size_t i = 0; i < places; ++i) {
                column[i] -= other[i] * by.real() + other[places + i] * by.imag();
                column[places + i] -= other[places + i] * by.real() - other[i] * by.imag();
            }
        }
        for (size_t i = 0; i < column.size(); ++i)
            d_factor[step][i] = column[i] * pivots[step];
        for (size_t place = 0; place < places; ++place) {
            left[place] -= times(factor(step, place), gains[step]);
            room[place] -= std::norm(factor(step, place));
        }
        room[best] = 0;
    }
    for (size_t step = channel.paths.size(); step-- > 0;) {
        for (size_t later = step + 1; later < channel.paths.size(); ++later)
            gains[step] -= times(std::conj(factor(step, channel.paths[later].place)), gains[later]);
        gains[step] *= pivots[step];
        channel.paths[step].gain = sample(gains[step]);
    }
}

double echo_fit::run(two_phases& signal, const sample* known, size_t count, echoes& channel)
{
    take_known(known, count);
    channel.known = count;
    double frequency = 0;
    float before = HUGE_VALF;
    for (int round = 0;; ++round) {
        find_residual(signal, channel);
        const float energy = measure(d_residual[0].start() + origin, count).energy +
                             measure(d_residual[1].start() + origin, count).energy;
        const size_t rows = std::max(count - std::min(count, channel.paths.size()), count / 2);
        channel.noise_variance = std::max(energy / static_cast<float>(2 * rows), least_noise);
        if (round == most_rounds || !(channel.noise_variance < 0.95F * before))
            break;
        before = channel.noise_variance;
        // The paths' phases are those at the middle of the known symbols, which the turn keeps.
        const double offset = channel.paths.empty() ? 0 : turn(signal, count);
        pick_paths(count, channel);
        signal.retune(offset, static_cast<double>(count) / 2);
        frequency += offset;
    }
    d_response.set(channel, channel.noise_variance, fft::of_size(size));
    return frequency;
}

} // namespace gr::shaping
