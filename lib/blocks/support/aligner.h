// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>

namespace gr::shaping
{

/// The positions at which a block must begin, such as those of start tags.
class aligner
{
public:
    static constexpr uint64_t nowhere = UINT64_MAX;

    /// If `hunting`, nothing before the first start is a block.
    void restart(bool hunting)
    {
        d_hunting = hunting;
        d_starts.clear();
    }

    void add(uint64_t start)
    {
        d_starts.insert(std::upper_bound(d_starts.begin(), d_starts.end(), start), start);
    }

    bool has(uint64_t start) const
    {
        return std::binary_search(d_starts.begin(), d_starts.end(), start);
    }

    /// Call it at each `position` where a block might begin.
    void arrive(uint64_t position)
    {
        for (; !d_starts.empty() && d_starts.front() <= position; d_starts.pop_front())
            d_hunting = false;
    }

    bool is_hunting() const { return d_hunting; }

    /// The first start before `end` that blocks of `size` from `position` on would miss.
    uint64_t next_break(uint64_t position, uint64_t size, uint64_t end) const
    {
        for (auto start = d_starts.begin(); start != d_starts.end() && *start < end; ++start)
            if (d_hunting || (*start - position) % size != 0)
                return *start;
        return nowhere;
    }

private:
    bool d_hunting = false;
    std::deque<uint64_t> d_starts;
};

} // namespace gr::shaping
