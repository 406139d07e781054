// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <atomic>
#include <bitset>
#include <chrono>
#include <cmath>

namespace gr::shaping
{

/// The share of bad blocks among the last 100. It is NaN before the first.
class recent_errors
{
public:
    using clock = std::chrono::steady_clock;

    void add(bool bad, size_t count = 1, clock::time_point now = clock::now())
    {
        if (d_seen > 0)
            d_longest_pause = std::max(now - d_last, d_longest_pause * 31 / 32);
        d_last = now;
        d_overdue = now + std::max<clock::duration>(4 * d_longest_pause, std::chrono::seconds(1));
        for (size_t i = 0; i < std::min(count, d_bad.size()); ++i) {
            d_bad <<= 1;
            d_bad[0] = bad;
            d_seen = std::min(d_seen + 1, d_bad.size());
            d_share = static_cast<double>(d_bad.count()) / static_cast<double>(d_seen);
        }
    }

    // Any thread may ask these two.

    double share() const { return d_share; }

    /// Whether no block has come for a second, and for four times the longest recent pause.
    bool is_overdue(clock::time_point now = clock::now()) const { return now > d_overdue.load(); }

private:
    std::bitset<100> d_bad;
    size_t d_seen = 0;
    std::atomic<double> d_share{NAN};
    clock::time_point d_last;
    clock::duration d_longest_pause{};
    std::atomic<clock::time_point> d_overdue{clock::time_point{}};
};

} // namespace gr::shaping
