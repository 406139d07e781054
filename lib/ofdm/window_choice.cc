// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/window_choice.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

// Of the energy that noise would put outside of the prefix, the share that a channel may.
constexpr double most_stray = 0.75;

} // namespace

std::optional<window_choice> window_choice::of(const std::vector<sample>& echoes, size_t cp_len)
{
    window_choice made;
    const auto size = static_cast<ptrdiff_t>(echoes.size());
    const ptrdiff_t prefix = made.d_prefix = static_cast<ptrdiff_t>(cp_len);
    const auto power = [&](ptrdiff_t early) {
        return std::norm(std::complex<double>(echoes[(early + 2 * size) % size]));
    };
    double total = 0, inside = 0;
    for (ptrdiff_t early = 0; early < size; ++early)
        total += power(early);
    for (ptrdiff_t early = -1; early <= prefix + 1; ++early)
        inside += power(early);
    double most = inside;
    for (ptrdiff_t shift = 1; shift < size; ++shift) {
        inside += power(shift + prefix + 1) - power(shift - 2);
        if (inside > most) {
            most = inside;
            made.d_rough = shift < size / 2 ? shift : shift - size;
        }
    }
    const double noise = std::max(total - most, 0.0) / static_cast<double>(size - prefix - 3);
    if (!(noise * static_cast<double>(size) < most_stray * total))
        return {};

    // A peak stands for its two neighbours too, and lies between them as their heights say.
    const auto is_peak = [&](ptrdiff_t early) {
        return power(early) > power(early - 1) && power(early) >= power(early + 1);
    };
    const ptrdiff_t reach = std::min(prefix / 2 + 2, (size - prefix) / 2 - 1);
    for (ptrdiff_t early = made.d_rough - reach; early <= made.d_rough + prefix + reach; ++early) {
        if (power(early) < 5 * noise + 1e-4 * total || is_peak(early - 1) || is_peak(early + 1))
            continue;
        path own{static_cast<double>(early), power(early)};
        if (is_peak(early)) {
            own.power += power(early - 1) + power(early + 1);
            own.early += (power(early + 1) - power(early - 1)) / own.power;
        }
        made.d_paths.push_back(own);
    }
    return made;
}

// A path costs as many samples as it lies outside, and a little for being near the edge.
ptrdiff_t window_choice::shift(double delay) const
{
    const auto cost = [&](ptrdiff_t shift) {
        const double start = static_cast<double>(shift) - delay;
        double sum = 0;
        for (const path& one : d_paths) {
            const double outside =
                std::max(start - one.early, one.early - start - static_cast<double>(d_prefix));
            sum += one.power * (outside + std::sqrt(outside * outside + 0.04));
        }
        return sum;
    };
    ptrdiff_t best = d_rough + std::lround(delay); // the cost is convex
    for (const ptrdiff_t step : {-1, 1})
        while (cost(best + step) < cost(best))
            best += step;
    return best;
}

} // namespace gr::shaping
