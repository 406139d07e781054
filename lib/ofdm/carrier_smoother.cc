// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_smoother.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t band_width = 64, overlap = 8;
constexpr size_t delays = 2 * band_width;

} // namespace

carrier_smoother::carrier_smoother(std::vector<size_t> carriers) : d_carriers(std::move(carriers))
{
    const auto index_of = [this](size_t carrier) -> size_t {
        return std::lower_bound(d_carriers.begin(), d_carriers.end(), carrier) - d_carriers.begin();
    };
    const size_t top = d_carriers.back() + 1;
    for (size_t kept = 0; kept < d_carriers.size(); kept = d_bands.back().end_kept) {
        size_t low = d_carriers[kept] - std::min(d_carriers[kept], overlap);
        low = std::max(std::min(low, top - std::min(top, band_width)), d_carriers.front());
        const size_t high = low + band_width;
        d_bands.push_back({index_of(low),
                           index_of(high),
                           kept,
                           index_of(high >= top ? top : high - overlap),
                           {}});
    }
    for (size_t i = 0; i < delays; ++i)
        d_turns.push_back(std::polar(1.0, two_pi * static_cast<double>(i) / delays));
}

// A periodogram. A hole such as that at DC would spread over all delays, so it is filled in.
void carrier_smoother::add_delays(const band& one, const std::vector<sample>& channel,
                                  std::vector<double>& powers) const
{
    const size_t low = d_carriers[one.first], span = d_carriers[one.end - 1] - low + 1;
    value neighbours;
    for (size_t i = one.first + 1; i < one.end; ++i)
        if (d_carriers[i] == d_carriers[i - 1] + 1)
            neighbours += value(channel[i]) * std::conj(value(channel[i - 1]));
    const value step = std::polar(1.0, std::arg(neighbours));
    std::array<value, band_width> values{};
    for (size_t i = one.first; i < one.end; ++i) {
        const size_t place = d_carriers[i] - low;
        values[place] = channel[i];
        if (i > one.first && d_carriers[i] == d_carriers[i - 1] + 2)
            values[place - 1] = (values[place - 2] * step + values[place] * std::conj(step)) / 2.0;
    }
    double energy = 0;
    for (size_t place = 0; place < span; ++place) {
        const double sine =
            std::sin(two_pi / 2 * static_cast<double>(place + 2) / static_cast<double>(span + 3));
        energy += values[place] != value() ? std::pow(sine, 4) : 0;
        values[place] *= sine * sine;
    }
    for (size_t delay = 0; energy > 0 && delay < delays; ++delay) {
        value sum;
        for (size_t place = 0; place < span; ++place)
            sum += times(values[place], d_turns[place * delay % delays]);
        powers[delay] += std::norm(sum) / energy / static_cast<double>(d_bands.size());
    }
}

void carrier_smoother::factorise(band& one, const std::vector<value>& correlation) const
{
    const size_t size = one.end - one.first;
    one.factor.resize(size * size);
    for (size_t i = 0; i < size; ++i) {
        value* own = &one.factor[i * size];
        for (size_t j = 0; j <= i; ++j) {
            const value* other = &one.factor[j * size];
            value sum = correlation[d_carriers[one.first + i] - d_carriers[one.first + j]];
            for (size_t k = 0; k < j; ++k)
                sum -= times(own[k], std::conj(other[k]));
            // The diagonal holds its inverse.
            const double noise = d_noise[one.first + i];
            own[j] =
                j < i ? sum * other[j].real() : 1 / std::sqrt(std::max(sum.real(), 0.0) + noise);
        }
    }
}

void carrier_smoother::design(const std::vector<sample>& channel, const std::vector<float>& noise)
{
    std::vector<double> powers(delays);
    for (const band& one : d_bands)
        add_delays(one, channel, powers);
    const double strongest = *std::max_element(powers.begin(), powers.end());
    double floor = 0;
    d_noise.clear();
    for (const float own : noise) {
        d_noise.push_back(std::max<double>(own, 1e-10 * strongest + 1e-60));
        floor += d_noise.back() / static_cast<double>(noise.size());
    }
    // Noise alone seldom gets this high.
    const double least = floor * (1 + 1.5 / std::sqrt(static_cast<double>(d_bands.size())));
    std::vector<value> correlation(band_width);
    double leverage = 0;
    for (size_t delay = 0; delay < delays; ++delay) {
        const double power = powers[delay] > least ? powers[delay] - floor : 0.02 * floor;
        leverage += power / (power + floor) / delays;
        for (size_t lag = 0; lag < band_width; ++lag)
            correlation[lag] += power / delays * std::conj(d_turns[lag * delay % delays]);
    }
    d_leverage = static_cast<float>(leverage);
    for (band& one : d_bands)
        factorise(one, correlation);
}

// The estimate is the values less their noise, which is its variance times C^-1 values.
void carrier_smoother::apply(sample* channel)
{
    d_given.assign(channel, channel + d_carriers.size());
    for (const band& one : d_bands) {
        const size_t size = one.end - one.first;
        std::array<value, band_width> solved;
        for (size_t i = 0; i < size; ++i) {
            const value* own = &one.factor[i * size];
            value sum = d_given[one.first + i];
            for (size_t k = 0; k < i; ++k)
                sum -= times(own[k], solved[k]);
            solved[i] = sum * own[i].real();
        }
        for (size_t i = size; i-- > 0;) {
            const value* own = &one.factor[i * size];
            solved[i] *= own[i].real();
            for (size_t k = 0; k < i; ++k)
                solved[k] -= times(std::conj(own[k]), solved[i]);
        }
        for (size_t i = one.first_kept; i < one.end_kept; ++i)
            channel[i] -= sample(d_noise[i] * solved[i - one.first]);
    }
}

} // namespace gr::shaping
