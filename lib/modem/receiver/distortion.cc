// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/distortion.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{

distortion estimate_distortion(iq_view data, size_t count, std::array<double, 3> power_moments,
                               float noise_variance)
{
    constexpr double known_symbols = 250; // that the gain and the noise were measured on, at least
    const auto n = static_cast<double>(count);
    const double noise = noise_variance;
    const double power = measure(data, count).energy / n;
    const double signal = power - noise;
    const double power_shortfall = 1 - signal;
    const double power_chance = 4 * std::sqrt(1 / n + noise * (2 + noise) / known_symbols);
    if (power_shortfall < -power_chance)
        return {1, noise_variance, static_cast<float>(std::min(-power_shortfall, 1e3))};
    const auto [fourth, sixth, roundness] = power_moments;
    const double spread = sixth - fourth * fourth; // 0 for QPSK, whose pilots are like its data
    if (!(signal > 0.2) || spread < 1e-3)
        return {1, noise_variance};

    const auto sums = fourth_moments(data, count);
    const double kurtosis = (sums[0] / n - noise * (4 * signal + 2 * noise)) / (signal * signal);
    const double kurtosis_chance = 7 / std::sqrt(n) * std::pow(power / signal, 3);
    if (!(fourth - kurtosis > kurtosis_chance || power_shortfall > power_chance))
        return {1, noise_variance};
    const double cubic = std::max(fourth - kurtosis, 0.0) / (4 * std::sqrt(spread));
    const double squarer =
        std::max(roundness - sums[1] / n / (signal * signal), 0.0) / std::sqrt(spread);
    const double share =
        std::min(cubic * (1.39 * cubic + 59 * std::pow(cubic, 3) + 0.27 * squarer) +
                     0.18 * std::pow(std::max(power_shortfall, 0.0), 2),
                 0.5);
    const double wanted = signal * (1 - share);
    return {static_cast<float>(std::sqrt(wanted)), static_cast<float>((power - wanted) / wanted)};
}

} // namespace gr::shaping
