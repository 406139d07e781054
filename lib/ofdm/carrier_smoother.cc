// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/carrier_smoother.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t band_width = matrix_row::size, overlap = 8;
constexpr size_t delays = 2 * band_width;

// Row i turns by i / delays of a cycle from each column to the next.
const matrix_row* turns()
{
    static const std::vector<matrix_row> table = [] {
        std::vector<matrix_row> rows(delays);
        for (size_t i = 0; i < delays; ++i)
            for (size_t k = 0; k < band_width; ++k)
                rows[i].set(k, std::polar(1.0, two_pi * static_cast<double>(i * k) / delays));
        return rows;
    }();
    return table.data();
}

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
        energy += values[place] != value() ? sine * sine * sine * sine : 0;
        values[place] *= sine * sine;
    }
    for (size_t first = 0; energy > 0 && first < delays; first += band_width) {
        matrix_row sums;
        add_rows(sums, turns(), values.data(), span);
        for (size_t i = 0; i < band_width; ++i)
            powers[first + i] +=
                std::norm(sums.get(i)) / (energy * static_cast<double>(d_bands.size()));
        for (size_t place = 1; place < span; place += 2) // on to the other half of the delays
            values[place] = -values[place];
    }
}

void carrier_smoother::factorise(band& one, const matrix_row& correlation) const
{
    const size_t size = one.end - one.first;
    const size_t* carriers = &d_carriers[one.first];
    one.factor.resize(size);
    std::array<value, band_width> weights;
    matrix_row column;
    for (size_t j = 0; j < size; ++j) {
        matrix_row& own = one.factor[j];
        for (size_t i = j; i < size; ++i)
            column.set(i, correlation.get(carriers[i] - carriers[j]));
        for (size_t k = 0; k < j; ++k) {
            own.set(k, std::conj(one.factor[k].get(j)));
            weights[k] = -own.get(k);
        }
        add_rows(column, one.factor.data(), weights.data(), j, j, size);
        const double inverse = 1 / std::sqrt(std::max(column.re[j], 0.0) + d_noise[one.first + j]);
        own.set(j, inverse);
        for (size_t i = j + 1; i < size; ++i)
            own.set(i, column.get(i) * inverse);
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
    std::array<value, delays> weights;
    double leverage = 0;
    for (size_t delay = 0; delay < delays; ++delay) {
        const double power = powers[delay] > least ? powers[delay] - floor : 0.02 * floor;
        leverage += power / (power + floor) / delays;
        weights[(delays - delay) % delays] = power / delays;
    }
    matrix_row correlation;
    add_rows(correlation, turns(), weights.data(), delays);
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
        matrix_row rest, solved;
        for (size_t i = 0; i < size; ++i)
            rest.set(i, d_given[one.first + i]);
        for (size_t i = 0; i < size; ++i) {
            const value weight = -rest.get(i) * one.factor[i].re[i];
            solved.set(i, -weight);
            add_rows(rest, &one.factor[i], &weight, 1, i + 1, size);
        }
        rest = solved;
        for (size_t i = size; i-- > 0;) {
            const value weight = -rest.get(i) * one.factor[i].re[i];
            solved.set(i, -weight);
            add_rows(rest, &one.factor[i], &weight, 1, 0, i);
        }
        for (size_t i = one.first_kept; i < one.end_kept; ++i)
            channel[i] -= sample(d_noise[i] * solved.get(i - one.first));
    }
}

} // namespace gr::shaping
