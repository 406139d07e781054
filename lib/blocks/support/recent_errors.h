// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <atomic>
#include <bitset>
#include <cmath>

namespace gr::shaping
{

/// The share of bad blocks among the last 100. It is NaN before the first.
class recent_errors
{
public:
    void add(bool bad, size_t count = 1)
    {
        for (size_t i = 0; i < std::min(count, d_bad.size()); ++i) {
            d_bad <<= 1;
            d_bad[0] = bad;
            d_seen = std::min(d_seen + 1, d_bad.size());
            d_share = static_cast<double>(d_bad.count()) / static_cast<double>(d_seen);
        }
    }

    /// Any thread may ask.
    double share() const { return d_share; }

private:
    std::bitset<100> d_bad;
    size_t d_seen = 0;
    std::atomic<double> d_share{NAN};
};

} // namespace gr::shaping
