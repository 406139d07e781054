// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

std::complex<double> phasor(double cycles)
{
    return std::polar(1.0, two_pi * cycles);
}

sample finite(sample value)
{
    return std::norm(value) < 1e30F ? value : 0;
}

} // namespace

marker_tracker::marker_tracker(const std::vector<sample>& marker, size_t length)
    : d_template(marker), d_length(length)
{
    const sample mean = std::accumulate(marker.begin(), marker.end(), sample(0)) /
                        static_cast<float>(marker.size());
    float energy = 0;
    sample squares = 0;
    for (sample& value : d_template) {
        value -= mean;
        energy += std::norm(value);
        squares += value * value;
    }
    if (marker.size() < 16 || !(energy > 0 && energy < 1e30F))
        throw std::invalid_argument("a marker needs 16 finite symbols or more, and not all alike");
    for (sample& value : d_template)
        value /= energy;
    d_energy = 1 / energy;
    // Other symbols pass at one place in 1e9. On a line they have half the degrees of freedom.
    const float freedom = static_cast<float>(marker.size() - 2) / (1 + std::abs(squares) / energy);
    d_least_score = 1 - std::exp(-20.7F / freedom);
}

// The gain at the marker's middle.
sample marker_tracker::match(const sample* y, double frequency) const
{
    const sample step(phasor(-frequency));
    sample turn(phasor(frequency * static_cast<double>(d_template.size() - 1) / 2));
    sample sum = 0;
    for (size_t i = 0; i < d_template.size(); ++i, turn *= step)
        sum += finite(y[i]) * std::conj(d_template[i]) * turn;
    return sum;
}

// The share of the energy that is the marker's.
float marker_tracker::score(const sample* y) const
{
    sample product = 0, sum = 0;
    float energy = 0;
    for (size_t i = 0; i < d_template.size(); ++i) {
        const sample value = finite(y[i]);
        product += value * std::conj(d_template[i]);
        sum += value;
        energy += std::norm(value);
    }
    const float varying =
        std::max(energy - std::norm(sum) / static_cast<float>(d_template.size()), 1e-3F * energy);
    return std::norm(product) / (d_energy * varying + 1e-37F);
}

std::optional<size_t> marker_tracker::find(const sample* y, size_t starts) const
{
    for (size_t first = 0; first < starts; ++first) {
        if (!(score(y + first) > d_least_score))
            continue;
        size_t best = first;
        for (size_t other = first + 1; other <= first + side_lobes; ++other)
            best = score(y + other) > score(y + best) ? other : best;
        return best;
    }
    return {};
}

bool marker_tracker::confirms(const sample* y) const
{
    return score(y) > d_least_score / 2;
}

void marker_tracker::sum_powers(const sample* data, float level)
{
    d_pieces.assign(d_length / piece, {});
    d_counts.fill(1);
    for (size_t i = 0; i < d_pieces.size() * piece; ++i) {
        const sample value = finite(data[i]);
        const float power = std::norm(value) + 1e-37F;
        const auto ring =
            static_cast<size_t>(std::min(4 * std::sqrt(power) / level, float{rings - 1}));
        const sample second = value * value / power;
        d_pieces[i / piece][ring] += second;
        d_pieces[i / piece][rings + ring] += second * second;
        ++d_counts[ring];
    }
}

float marker_tracker::line_strength(double frequency) const
{
    const std::complex<double> step = phasor(-2 * frequency * piece);
    std::complex<double> turn = 1;
    ring_sums sums{};
    for (const ring_sums& one : d_pieces) {
        const std::array<sample, 2> turns = {sample(turn), sample(turn * turn)};
        for (size_t i = 0; i < sums.size(); ++i)
            sums[i] += one[i] * turns[i / rings];
        turn *= step;
    }
    float strength = 0;
    for (size_t i = 0; i < sums.size(); ++i)
        strength += std::norm(sums[i]) / d_counts[i % rings];
    return strength;
}

void marker_tracker::settle_frequency(const sample* y)
{
    const size_t size = d_template.size();
    const auto period = static_cast<double>(size + d_length);
    const sample* next = y + size + d_length;
    const double before = d_frequency.value_or(0);
    const std::array<sample, 2> gains = {match(y, before), match(next, before)};
    const float power = (std::norm(gains[0]) + std::norm(gains[1])) / 2;
    const float share = std::clamp((score(y) + score(next)) / 2, 0.01F, 0.999F);
    const float precision = static_cast<float>(size) * share / (1 - share) / (power + 1e-37F);
    sum_powers(y + size, std::sqrt(power) + 1e-18F);

    const double fraction = std::arg(gains[1] * std::conj(gains[0])) / two_pi;
    const double middle = d_confident ? before * period : 0;
    const double reach = d_confident ? 1.5 : std::max(1.1 * max_frequency * period, 0.5);
    std::array<double, 2> most = {-1e30, -1e30};
    d_frequency = fraction / period;
    for (auto turns = std::lround(std::ceil(middle - reach - fraction));
         turns + fraction <= middle + reach; ++turns) {
        const double frequency = (static_cast<double>(turns) + fraction) / period;
        const double likelihood =
            line_strength(frequency) +
            precision * (std::norm(match(y, frequency)) + std::norm(match(next, frequency))) -
            std::min(8 * std::pow((frequency - before) * period, 2), 10.0);
        if (likelihood > most[0])
            d_frequency = frequency;
        most = {std::max(most[0], likelihood), std::max(most[1], std::min(most[0], likelihood))};
    }
    d_confident = most[0] - most[1] > 30;
}

void marker_tracker::correct(const sample* y, bool closed, sample* out)
{
    const size_t size = d_template.size();
    const auto period = static_cast<double>(size + d_length);
    if (closed)
        settle_frequency(y);
    const double frequency = d_frequency.value_or(0);
    const std::complex<double> first = match(y, frequency);
    const std::complex<double> last =
        closed ? std::complex<double>(match(y + size + d_length, frequency)) *
                     phasor(-frequency * period)
               : first;
    const double start = static_cast<double>(size + 1) / 2; // from the marker's middle
    const std::complex<double> step = phasor(-frequency);
    std::complex<double> turn = phasor(-frequency * start);
    for (size_t i = 0; i < d_length; ++i, turn *= step) {
        const std::complex<double> gain =
            first + (last - first) * ((start + static_cast<double>(i)) / period);
        out[i] = y[size + i] * sample(turn * std::conj(gain) / (std::norm(gain) + 1e-60));
    }
}

} // namespace gr::shaping
