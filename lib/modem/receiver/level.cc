// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/level.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// Variances of the relative level's step in a symbol. The third suits Rician fading with a Doppler
// shift of 1e-4 of the symbol rate.
constexpr smoother::each_choice walks = {0, 4e-7F, 4e-6F, 4e-5F};

// In noise variances: by how much a walk must predict better than a constant, what a split must
// gain, which chance does once in 10,000 frames, and what a step costs beside a walk.
constexpr float walk_penalty = 14;
constexpr float least_split = 25;
constexpr float step_penalty = 10;

} // namespace

// Fills in the levels, and returns the number of steps.
size_t level_track::segment(size_t first, size_t end, double least_gain)
{
    const double weight = d_weights[end] - d_weights[first];
    const double mean = (d_sums[end] - d_sums[first]) / weight;
    size_t best = 0;
    double most = least_gain;
    for (size_t split = first + 1; split < end; ++split) {
        const double before = d_weights[split] - d_weights[first];
        const double excess = d_sums[split] - d_sums[first] - before * mean;
        const double spread = before * (weight - before);
        if (excess * excess * weight > most * spread) {
            most = excess * excess * weight / spread;
            best = split;
        }
    }
    if (best != 0)
        return 1 + segment(first, best, least_gain) + segment(best, end, least_gain);
    std::fill(d_levels.begin() + first, d_levels.begin() + end, static_cast<float>(mean));
    return 0;
}

void level_track::fit(const std::vector<smoother::knot>& knots, size_t first_single, float noise)
{
    const size_t count = knots.size();
    d_levels.resize(count);
    d_sums.resize(count + 1);
    d_weights.resize(count + 1);
    float differences = 0;
    for (size_t i = 0; i < count; ++i) {
        d_sums[i + 1] = d_sums[i] + knots[i].weight * knots[i].mean.real();
        d_weights[i + 1] = d_weights[i] + knots[i].weight;
        if (i > first_single)
            differences += std::norm(knots[i].mean - knots[i - 1].mean);
    }
    // Distortion touches the pilots more than the preamble, and must not pass for steps.
    noise = std::max(noise, differences / static_cast<float>(2 * (count - first_single - 1)));
    const auto mean = static_cast<float>(d_sums[count] / d_weights[count]);

    smoother::each_choice steps = walks;
    for (float& step : steps)
        step *= mean * mean / noise;
    d_smoother.run(knots, steps);
    smoother::each_choice misfit = d_smoother.misfit(knots, first_single);
    misfit[0] -= walk_penalty * noise;
    const size_t walk = std::min_element(misfit.begin(), misfit.end()) - misfit.begin();

    const auto jumps = static_cast<float>(segment(0, count, least_split * noise));
    float stepped = step_penalty * jumps * noise;
    for (size_t i = first_single; i < count; ++i)
        stepped += std::norm(knots[i].mean - d_levels[i]);
    if (jumps > 0 && stepped < misfit[walk]) {
        d_constant = false;
        d_freedom = 1 + 2 * jumps;
        return;
    }
    d_constant = walk == 0;
    d_freedom = 0;
    for (size_t i = 0; i < count; ++i) {
        d_levels[i] = d_constant ? mean : d_smoother.estimate(knots, i, walk).real();
        d_freedom += d_smoother.leverage(knots, i, walk);
    }
}

} // namespace gr::shaping
