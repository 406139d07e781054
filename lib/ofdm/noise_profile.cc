// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/noise_profile.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t neighbours = 4; // on each side

double variance_of(const residue& own)
{
    return own.energy / std::max(own.count, 1e-3);
}

// The cube root of such a mean is nearly normal (Wilson and Hilferty), with this variance.
double spread_of(const residue& own)
{
    return 1 / (9 * std::max(own.count, 0.3));
}

// In standard deviations.
double excess(const residue& own, double variance)
{
    const double spread = spread_of(own);
    return (std::cbrt(variance_of(own) / (variance + 1e-300)) - 1 + spread) / std::sqrt(spread);
}

} // namespace

std::vector<float> noise_profile(const std::vector<residue>& carriers)
{
    std::vector<double> medians;
    medians.reserve(carriers.size());
    for (const residue& own : carriers)
        medians.push_back(variance_of(own) / std::pow(1 - spread_of(own), 3));
    const auto middle = medians.begin() + static_cast<std::ptrdiff_t>(medians.size() / 2);
    std::nth_element(medians.begin(), middle, medians.end());

    // A pilot's many values must not make its own noise pass for that of all.
    const auto weight = [](const residue& own) { return std::min(own.count, 40.0); };
    std::vector<bool> is_high;
    is_high.reserve(carriers.size());
    for (const residue& own : carriers)
        is_high.push_back(excess(own, 1.2 * *middle) > 3.5);
    const auto mean_of = [&](size_t first, size_t end) {
        residue sum;
        for (size_t i = first; i < end; ++i) {
            sum.energy += is_high[i] ? 0 : weight(carriers[i]) * variance_of(carriers[i]);
            sum.count += is_high[i] ? 0 : weight(carriers[i]);
        }
        return sum;
    };
    const double common = variance_of(mean_of(0, carriers.size()));
    std::vector<float> variances;
    variances.reserve(carriers.size());
    for (size_t i = 0; i < carriers.size(); ++i) {
        const residue near = is_high[i] ? carriers[i]
                                        : mean_of(i - std::min(i, neighbours),
                                                  std::min(i + neighbours + 1, carriers.size()));
        const bool differs = is_high[i] || std::abs(excess(near, common)) > 2.8;
        variances.push_back(static_cast<float>(differs ? variance_of(near) : common));
    }
    return variances;
}

} // namespace gr::shaping
