// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/window_choice.h"

#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

// Of the energy that noise would put outside of the prefix, the share that a channel may.
constexpr double most_stray = 0.75;

} // namespace

std::optional<window_choice> window_choice::of(const std::vector<sample>& echoes, size_t cp_len,
                                               const std::vector<path>& others)
{
    window_choice made;
    const auto size = static_cast<ptrdiff_t>(echoes.size());
    const ptrdiff_t prefix = made.d_prefix = static_cast<ptrdiff_t>(cp_len);
    if (size <= 0)
        return {};
    const auto power = [&](ptrdiff_t early) {
        return std::norm(std::complex<double>(echoes[(early + 2 * size) % size]));
    };
    std::vector<double> all(size);
    for (ptrdiff_t early = 0; early < size; ++early)
        all[early] = power(early);
    for (const path& one : others)
        all[(std::lround(one.early) + size) % size] += one.power;
    const double total = std::accumulate(all.begin(), all.end(), 0.0);
    double inside = std::accumulate(all.begin(), all.begin() + prefix + 2, all.back());
    double most = inside;
    for (ptrdiff_t shift = 1; shift < size; ++shift) {
        inside += all[(shift + prefix + 1) % size] - all[(shift + size - 2) % size];
        if (inside > most) {
            most = inside;
            made.d_rough = shift < size / 2 ? shift : shift - size;
        }
    }
    const double noise = std::max(total - most, 0.0) / static_cast<double>(size - prefix - 3);
    if (!(noise * static_cast<double>(size) < most_stray * total))
        return {};
    made.d_caution = std::clamp(10 * noise * static_cast<double>(size) / total, 1e-5, 0.04);

    // A peak stands for its two neighbours too, and lies between them as their heights say.
    const auto is_peak = [&](ptrdiff_t early) {
        return power(early) > power(early - 1) && power(early) >= power(early + 1);
    };
    const ptrdiff_t reach = std::min(prefix / 2 + 2, (size - prefix) / 2 - 1);
    for (ptrdiff_t early = made.d_rough - reach; early <= made.d_rough + prefix + reach; ++early) {
        if (power(early) < 5 * noise + 1e-6 * total || is_peak(early - 1) || is_peak(early + 1))
            continue;
        path own{static_cast<double>(early), power(early)};
        if (is_peak(early)) {
            own.power += power(early - 1) + power(early + 1);
            own.early += (power(early + 1) - power(early - 1)) / own.power;
        }
        made.d_paths.push_back(own);
    }
    const auto middle = static_cast<double>(made.d_rough) + static_cast<double>(prefix) / 2;
    for (const path& one : others) {
        const double apart = std::remainder(one.early - middle, static_cast<double>(size));
        if (std::abs(apart) <= static_cast<double>(prefix) / 2 + static_cast<double>(reach))
            made.d_paths.push_back({middle + apart, one.power});
    }
    return made;
}

// A path costs as many samples as it lies outside, and a little for being near the edge:
// more if it lies between two samples, since it then spreads over their neighbours.
ptrdiff_t window_choice::shift(double delay) const
{
    std::vector<double> spreads, steps;
    for (const path& one : d_paths) {
        const double step =
            std::pow(std::sin(two_pi / 4 * std::remainder(one.early + delay, 1)), 2);
        steps.push_back(step);
        spreads.push_back(d_caution + 0.6 * step * (1 - step));
    }
    const auto cost = [&](ptrdiff_t shift) {
        const double start = static_cast<double>(shift) - delay;
        double sum = 0;
        for (size_t i = 0; i < d_paths.size(); ++i) {
            const double early = d_paths[i].early;
            const double outside =
                std::max(start - early, early - start - static_cast<double>(d_prefix));
            const double whole = std::round(outside);
            const double lost = std::max(whole + std::copysign(steps[i], outside - whole), 0.0);
            sum += d_paths[i].power * (lost + spreads[i] / (1 + std::abs(outside)));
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
