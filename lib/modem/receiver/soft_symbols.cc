// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/soft_symbols.h"

#include "random.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t draws = 8;
constexpr float trust = 0.6F; // in each new estimate, beside the last

// That a bit is 1, in 128ths, for ratios from -8 to 8 in steps of 1/8.
const std::array<uint8_t, 129>& chances()
{
    static const auto table = [] {
        std::array<uint8_t, 129> made{};
        for (size_t i = 0; i < made.size(); ++i)
            made[i] = std::lround(128 / (1 + std::exp(8 - static_cast<double>(i) / 8)));
        return made;
    }();
    return table;
}

double energy_of(std::vector<sample>& values)
{
    auto* parts = reinterpret_cast<float*>(values.data());
    double sum = 0;
    const size_t whole = values.size() / 64 * 64; // which a kernel does not read past
    for (size_t i = 0; i < whole; i += 64)
        sum += measure({parts + 2 * i, parts + 2 * i + 64}, 64).energy;
    for (size_t i = whole; i < values.size(); ++i)
        sum += std::norm(values[i]);
    return sum;
}

} // namespace

void soft_symbols::reset(size_t symbols)
{
    d_means.assign(symbols, 0);
    d_variance = 1;
}

// Each bit's draws are evenly spaced from a random start, so a few give its probability well.
// Leaves their sums, and returns their variance.
float soft_symbols::draw(const link& coding, const float* posterior)
{
    const size_t n = coding.code().n(), count = coding.symbols();
    while (d_offsets.size() < n)
        d_offsets.push_back(splitmix(0, d_offsets.size()));
    d_chances.resize(n);
    d_word.resize(n);
    d_drawn.resize(count);
    d_sums.assign(count, 0);
    const auto& table = chances();
    uint8_t *chance = d_chances.data(), *word = d_word.data();
    const uint8_t* offset = d_offsets.data();
    for (size_t i = 0; i < n; ++i)
        chance[i] = table[std::clamp(static_cast<int>(8 * posterior[i] + 64.5F), 0, 128)];
    double energy = 0;
    for (size_t turn = 0; turn < draws; ++turn) {
        for (size_t i = 0; i < n; ++i)
            word[i] = static_cast<uint8_t>((offset[i] + turn * (128 / draws)) % 128) < chance[i];
        coding.map(word, d_drawn.data());
        std::transform(d_sums.begin(), d_sums.end(), d_drawn.begin(), d_sums.begin(), std::plus());
        energy += draws * energy_of(d_drawn);
    }
    return static_cast<float>((energy - energy_of(d_sums)) /
                              static_cast<double>(draws * draws * count));
}

void soft_symbols::update(const link& coding, const float* posterior, const sample* heard,
                          float noise)
{
    const float spread = std::clamp(draw(coding, posterior), 1e-3F * noise, noise / (1 + noise));
    const float variance = 1 / (1 / spread - 1 / noise);
    const float own = trust * variance / spread / draws, told = trust * variance / noise;
    for (size_t i = 0; i < d_means.size(); ++i)
        d_means[i] = (1 - trust) * d_means[i] + own * d_sums[i] - told * heard[i];
    d_variance += trust * (variance - d_variance);
}

} // namespace gr::shaping
