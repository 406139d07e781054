// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/llr_scale.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t most_samples = 2048;
constexpr size_t steps = 4; // of the table in a nat

// The information that a ratio claims, by its size.
const std::array<float, 16 * steps + 1> claims = [] {
    std::array<float, 16 * steps + 1> table{};
    for (size_t i = 0; i < table.size(); ++i) {
        const double wrong = 1 / (1 + std::exp(static_cast<double>(i) / steps));
        table[i] =
            static_cast<float>(1 + wrong * std::log2(wrong) + (1 - wrong) * std::log2(1 - wrong));
    }
    return table;
}();

} // namespace

float threshold_scale(const float* llr, size_t count, double rate)
{
    const size_t samples = std::min(count, most_samples);
    std::array<float, most_samples> sizes;
    for (size_t i = 0; i < samples; ++i) {
        const float value = llr[i * count / samples];
        sizes[i] = std::isnan(value) ? 0 : std::abs(value);
    }
    // Fitted to the thresholds of the DVB-S2 codes on Gaussian noise.
    const double needed = static_cast<double>(samples) * (rate + (1 - rate) * (0.05 + 0.22 * rate));
    float scale = 1;
    for (int halvings = 0; halvings < 9; ++halvings) { // from 2^-16 to 2^16, within 5 %
        float claimed = 0;
        for (size_t i = 0; i < samples; ++i)
            claimed += claims[static_cast<size_t>(
                std::min(sizes[i] * scale * steps + 0.5F, 16.0F * steps))];
        scale *= std::exp2(std::ldexp(claimed > needed ? -8.0F : 8.0F, -halvings));
    }
    return scale;
}

} // namespace gr::shaping
