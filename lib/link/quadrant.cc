// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/quadrant.h"

#include "require.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <set>
#include <utility>

namespace gr::shaping
{
namespace
{

uint8_t place_among(std::vector<float>& values, float value)
{
    const auto place = std::find(values.begin(), values.end(), value) - values.begin();
    if (place == static_cast<std::ptrdiff_t>(values.size()))
        values.push_back(value);
    return static_cast<uint8_t>(place);
}

} // namespace

quadrant::quadrant(size_t word_bits, const std::vector<std::complex<double>>& given,
                   const std::vector<size_t>& labels, const std::vector<double>& distribution,
                   const std::vector<size_t>& order)
    : label_bits(order.size() - 1), d_word_bits(word_bits)
{
    constexpr std::array<size_t, max_label_bits + 1> all = {0, 1, 2, 3, 4, 5, 6, 7, 8};
    require(label_bits <= max_label_bits &&
                std::is_permutation(order.begin(), order.end(), all.begin()),
            "order must list each of 1 to 9 bit levels once, as [2, 1, 0]");
    const std::set<size_t> different(labels.begin(), labels.end());
    require(!given.empty() && labels.size() == given.size() && different.size() == given.size() &&
                *different.rbegin() >> label_bits == 0,
            "each point needs a label of its own, with a bit for each level but the signs");
    require(distribution.size() == given.size() &&
                *std::min_element(distribution.begin(), distribution.end()) >= 0 &&
                std::abs(std::accumulate(distribution.begin(), distribution.end(), 0.0) - 1) < 1e-6,
            "distribution must hold a probability for each point");
    // Multiples of 15 leave a modem a choice of pilot spacings.
    const size_t bits = label_bits + 2;
    indices = symbols = word_bits % bits == 0 ? word_bits / bits : (word_bits / bits / 15 + 1) * 15;
    d_filled_bits = symbols * bits;
    size_t at = 0;
    for (const size_t level : order)
        start[level] = std::exchange(at, at + (level == 0 ? 2 : 1) * symbols);

    double power = 0, nearest = HUGE_VAL;
    for (size_t i = 0; i < given.size(); ++i) {
        require(given[i].real() > 0 && given[i].imag() > 0 && std::abs(given[i]) < 1e100,
                "points must have finite, positive I and Q");
        power += distribution[i] * std::norm(given[i]);
        nearest = std::min(nearest, std::norm(2 * std::min(given[i].real(), given[i].imag())));
        for (size_t other = 0; other < i; ++other)
            nearest = std::min(nearest, std::norm(given[i] - given[other]));
    }
    least_variance = std::max(static_cast<float>(nearest / power / 60), 1e-12F);
    entries.resize(size_t{1} << label_bits);
    d_point_of.fill(static_cast<uint8_t>(given.size())); // which no matcher takes
    for (size_t i = 0; i < given.size(); ++i) {
        const std::complex<double> x = given[i] / std::sqrt(power);
        const std::complex<float> point = d_by_label[labels[i]] = std::complex<float>(x);
        d_label_of[i] = static_cast<uint8_t>(labels[i]);
        d_point_of[labels[i]] = static_cast<uint8_t>(i);
        entries[labels[i]] = {
            {place_among(coordinates[0], point.real()), place_among(coordinates[1], point.imag())},
            static_cast<float>(distribution[i])};
        power_moments[0] += distribution[i] * std::pow(std::norm(x), 2);
        power_moments[1] += distribution[i] * std::pow(std::norm(x), 3);
        power_moments[2] += distribution[i] * (x * x * x * x).real();
    }
}

void quadrant::label(const uint8_t* points, uint8_t* __restrict word) const
{
    thread_local std::vector<uint8_t> scratch;
    scratch.resize(symbols);
    uint8_t* __restrict labels = scratch.data();
    std::transform(points, points + symbols, labels,
                   [table = d_label_of.data()](uint8_t point) { return table[point]; });
    for (size_t level = 1; level <= label_bits; ++level) {
        const auto bit = static_cast<uint8_t>(1 << (label_bits - level));
        std::transform(labels, labels + symbols, word + start[level],
                       [bit](uint8_t label) { return (label & bit) != 0; });
    }
}

void quadrant::gather(const uint8_t* __restrict word, uint8_t* __restrict labels) const
{
    std::fill_n(labels, symbols, 0);
    for (size_t level = 1; level <= label_bits; ++level) {
        const uint8_t* in = word + start[level];
        for (size_t i = 0, count = symbols; i < count; ++i)
            labels[i] = static_cast<uint8_t>(2 * labels[i] + (in[i] & 1));
    }
}

void quadrant::unlabel(const uint8_t* word, uint8_t* points) const
{
    gather(word, points);
    std::transform(points, points + symbols, points,
                   [table = d_point_of.data()](uint8_t label) { return table[label]; });
}

void quadrant::map(const uint8_t* word, float* __restrict out) const
{
    thread_local std::vector<uint8_t> filled, labels;
    if (d_filled_bits > d_word_bits) {
        filled.assign(word, word + d_word_bits);
        filled.insert(filled.end(), word + 2 * d_word_bits - d_filled_bits, word + d_word_bits);
        word = filled.data();
    }
    labels.resize(symbols);
    gather(word, labels.data());
    const uint8_t* signs = word + start[0];
    const uint8_t* label = labels.data();
    for (size_t i = 0, count = symbols; i < count; ++i)
        std::memcpy(out + 2 * i, &d_by_label[label[i]], sizeof(d_by_label[0]));
    for (size_t i = 0, count = symbols; i < count; ++i) {
        out[2 * i] *= static_cast<float>(1 - 2 * (signs[i] & 1));
        out[2 * i + 1] *= static_cast<float>(1 - 2 * (signs[count + i] & 1));
    }
}

void quadrant::demap(const float* in, float noise_variance, float* llr) const
{
    demap_any(in, noise_variance, nullptr, llr);
}

void quadrant::demap_varying(const float* in, const float* noise_variances, float* llr) const
{
    demap_any(in, 1, noise_variances, llr);
}

} // namespace gr::shaping
