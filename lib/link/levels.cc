// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/levels.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::shaping
{

std::vector<double> shaped_levels(const std::vector<double>& distribution, bool bipolar,
                                  bool complex)
{
    std::vector<double> levels(distribution.size());
    double power = 0;
    for (size_t i = 0; i < levels.size(); ++i) {
        levels[i] = static_cast<double>(bipolar ? 2 * i + 1 : i);
        power += distribution[i] * levels[i] * levels[i] * (complex ? 2 : 1);
    }
    if (levels.size() < 2 || levels.size() > 256 || !(power > 0))
        throw std::invalid_argument("distribution must hold 2 to 256 probabilities that give some "
                                    "power, such as [0.8, 0.2]");
    for (double& level : levels)
        level /= std::sqrt(power);
    return levels;
}

std::vector<double> shaped_thresholds(const std::vector<double>& distribution, bool bipolar,
                                      bool complex, double noise_variance)
{
    return thresholds_between(shaped_levels(distribution, bipolar, complex), distribution,
                              noise_variance / (complex ? 2 : 1));
}

std::vector<double> scaled_levels(std::vector<double> levels,
                                  const std::vector<double>& distribution)
{
    double power = 0;
    for (size_t i = 0; i < std::min(levels.size(), distribution.size()); ++i)
        power += distribution[i] * levels[i] * levels[i];
    if (power > 0) {
        for (double& level : levels)
            level /= std::sqrt(power);
    }
    return levels;
}

std::vector<double> thresholds_between(const std::vector<double>& levels,
                                       std::vector<double> distribution, double variance)
{
    if (levels.empty())
        return {};
    distribution.resize(levels.size());
    // Symbol a scores levels[a] * y + offsets[a].
    std::vector<double> offsets(levels.size(), -1e30);
    for (size_t a = 0; a < levels.size(); ++a)
        if (distribution[a] > 0)
            offsets[a] = variance * std::log(distribution[a]) - levels[a] * levels[a] / 2;

    // The decision is `step` or more once some such symbol beats every lower one.
    std::vector<double> thresholds(levels.size() - 1, HUGE_VAL);
    for (size_t high = 1; high < levels.size(); ++high) {
        double beats_lower = -HUGE_VAL;
        for (size_t step = 1; step <= high; ++step) {
            const size_t low = step - 1;
            const double crossing = (offsets[low] - offsets[high]) / (levels[high] - levels[low]);
            beats_lower = std::max(beats_lower, crossing);
            thresholds[step - 1] = std::min(thresholds[step - 1], beats_lower);
        }
    }
    return thresholds;
}

} // namespace gr::shaping
