// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <algorithm>
#include <cstdint>

namespace gr::shaping::markers
{

/// The part of a stream that is at hand. Positions count from the stream's start.
struct stream_view {
    /// Copies `count` symbols, with 0 for any that is not at hand or not finite.
    const sample* read(int64_t from, int64_t count, std::vector<sample>& copy) const
    {
        copy.assign(count, 0);
        const int64_t low = std::max(from, first);
        const int64_t high = std::min(from + count, end);
        if (low < high)
            copy_finite(symbols + (low - first), high - low, copy.data() + (low - from));
        return copy.data();
    }

    const sample* symbols;
    int64_t first; ///< the position of symbols[0]
    int64_t end;
    bool is_last; ///< nothing will come after `end`
};

} // namespace gr::shaping::markers
