// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/qam.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numeric>
#include <stdexcept>

namespace gr::shaping
{

qam::qam(size_t word_bits, const std::vector<double>& distribution,
         const std::vector<size_t>& order)
    : levels(order.size()), values(word_bits / std::max<size_t>(levels, 1))
{
    constexpr std::array<size_t, max_levels> all = {0, 1, 2, 3, 4};
    if (levels == 0 || levels > max_levels || word_bits % (2 * levels) != 0 ||
        !std::is_permutation(order.begin(), order.end(), all.begin()))
        throw std::invalid_argument("order must list each of 1 to 5 bit levels once, as [2, 1, 0]");
    const double total = std::accumulate(distribution.begin(), distribution.end(), 0.0);
    if (distribution.size() != size_t{1} << (levels - 1) || !(std::abs(total - 1) < 1e-6) ||
        *std::min_element(distribution.begin(), distribution.end()) < 0)
        throw std::invalid_argument("distribution must hold a probability for each amplitude");
    indices = values;
    symbols = values / 2;
    for (size_t place = 0; place < levels; ++place)
        start[order[place]] = place * values;
    double power = 0;
    for (size_t a = 0; a < distribution.size(); ++a) {
        power += 2 * distribution[a] * static_cast<double>((2 * a + 1) * (2 * a + 1));
        log_priors[a] = static_cast<float>(std::log(std::max(distribution[a], 1e-30)));
    }
    unit = static_cast<float>(1 / std::sqrt(power));
    for (size_t i = 0; i < distribution.size(); ++i) {
        for (size_t q = 0; q < distribution.size(); ++q) {
            const auto x = std::complex<double>(2 * i + 1, 2 * q + 1) / std::sqrt(power);
            const double share = distribution[i] * distribution[q];
            power_moments[0] += share * std::pow(std::norm(x), 2);
            power_moments[1] += share * std::pow(std::norm(x), 3);
            power_moments[2] += share * (x * x * x * x).real();
        }
    }
}

void qam::label(const uint8_t* __restrict amplitudes, uint8_t* __restrict word) const
{
    for (size_t level = 1; level < levels; ++level) {
        const auto bit = static_cast<uint8_t>(1 << (levels - 1 - level));
        const auto pair = static_cast<uint8_t>(3 * bit);
        uint8_t* out = word + start[level];
        for (size_t i = 0, count = values; i < count; ++i) {
            const uint8_t two = amplitudes[i] & pair;
            out[i] = static_cast<uint8_t>(two != 0) & static_cast<uint8_t>(two != pair);
        }
    }
}

void qam::unlabel(const uint8_t* __restrict word, uint8_t* __restrict amplitudes) const
{
    std::fill_n(amplitudes, values, 0);
    for (size_t level = 1; level < levels; ++level) {
        const uint8_t* in = word + start[level];
        for (size_t i = 0, count = values; i < count; ++i)
            amplitudes[i] = static_cast<uint8_t>(2 * amplitudes[i] + ((amplitudes[i] ^ in[i]) & 1));
    }
}

void qam::map(const uint8_t* __restrict word, float* __restrict out) const
{
    thread_local std::vector<uint8_t> scratch;
    scratch.resize(values);
    unlabel(word, scratch.data());
    const uint8_t* __restrict amplitudes = scratch.data();
    const uint8_t* signs = word + start[0];
    const float smallest = unit;
    for (size_t i = 0, count = values; i < count; ++i) {
        const auto size = static_cast<int8_t>(2 * amplitudes[i] + 1);
        const auto sign = static_cast<int8_t>(-(signs[i] & 1));
        out[i] = smallest * static_cast<float>(static_cast<int8_t>((size ^ sign) - sign));
    }
}

} // namespace gr::shaping
