// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/word.h"

#include "link/marker/format.h"

#include <numeric>

namespace gr::shaping::markers
{
namespace
{

sample mean_of(const sample* values, size_t count)
{
    return std::accumulate(values, values + count, sample(0)) / static_cast<float>(count);
}

} // namespace

float mean_power(const sample* y, size_t count)
{
    double energy = 0;
    for (size_t i = 0; i < count; ++i)
        energy += std::norm(y[i]);
    return static_cast<float>(energy / static_cast<double>(count));
}

float varying_energy(float energy, sample sum, size_t count)
{
    return std::max(energy - std::norm(sum) / static_cast<float>(count), 1e-3F * energy) + 1e-37F;
}

float varying_energy(const sample* y, size_t count)
{
    const float energy = mean_power(y, count) * static_cast<float>(count);
    return varying_energy(energy, std::accumulate(y, y + count, sample(0)), count);
}

float explained_energy(const sample* y, const sample* known, size_t count)
{
    const sample mean = mean_of(known, count);
    sample product = 0;
    float energy = 1e-37F;
    for (size_t i = 0; i < count; ++i) {
        product += y[i] * std::conj(known[i] - mean);
        energy += std::norm(known[i] - mean);
    }
    return std::norm(product / std::sqrt(energy));
}

float chance_score(const std::vector<sample>& known, size_t count, float rarity)
{
    const sample mean = mean_of(known.data(), known.size());
    float energy = 1e-37F;
    sample squares = 0;
    for (const sample value : known) {
        energy += std::norm(value - mean);
        squares += (value - mean) * (value - mean);
    }
    // Symbols on a line have half the degrees of freedom.
    const float freedom = static_cast<float>(count - 2) / (1 + std::abs(squares) / energy);
    return 1 - std::exp(-rarity / freedom);
}

size_t missing_symbols(const sample* y, size_t count)
{
    size_t missing = 0;
    while (missing < std::min(most_missing, count / 4) && y[missing] == sample(0))
        ++missing;
    return missing;
}

word_fit fit_word(const sample* y, size_t first, const sample* known, size_t count)
{
    const size_t missing = missing_symbols(y + first, count);
    first += missing;
    known += missing;
    count -= missing;
    y += first;

    word_fit fit{};
    fit.energy = 1e-30F;
    float moment = 0;
    for (size_t i = 0; i < count; ++i) {
        fit.energy += std::norm(known[i]);
        moment += std::norm(known[i]) * static_cast<float>(i);
    }
    const float middle = moment / fit.energy;
    for (size_t i = 0; i < count; ++i)
        fit.inertia += std::norm(known[i]) * std::norm(static_cast<float>(i) - middle);

    // Newton's method. The slope is small enough for a start at 0.
    constexpr int rounds = 2;
    constexpr double steepest = 4 * max_frequency;
    for (int round = 0; round < rounds; ++round) {
        const sample step(phasor(-fit.slope));
        sample turn(phasor(fit.slope * middle));
        sample sum = 0;
        sample tilt = 0;
        for (size_t i = 0; i < count; ++i, turn *= step) {
            const sample product = y[i] * std::conj(known[i]) * turn;
            sum += product;
            tilt += product * (static_cast<float>(i) - middle);
        }
        fit.gain = sum / fit.energy;
        const double radians =
            (tilt * std::conj(fit.gain)).imag() / (std::norm(fit.gain) * fit.inertia + 1e-37);
        fit.slope = std::clamp(fit.slope + radians / two_pi, -steepest, steepest);
    }

    const sample step(phasor(fit.slope));
    sample gain = fit.gain * sample(phasor(-fit.slope * middle));
    for (size_t i = 0; i < count; ++i, gain *= step)
        fit.residual += std::norm(y[i] - gain * known[i]);
    fit.freedom = static_cast<float>(count) - 1.5F; // three real numbers were fitted
    fit.time = static_cast<double>(first) + middle;
    return fit;
}

} // namespace gr::shaping::markers
