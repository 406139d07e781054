// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/b2b/phrase_table.h"

#include "matching/b2b/counted_code.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

struct phrase {
    std::vector<size_t> ranks;
    int64_t cost = 0;
};

std::vector<phrase> grow_phrases(const word_counts& counts, size_t most)
{
    std::vector<phrase> phrases(1);
    const auto priority = [](const phrase& p) { return p.ranks.size() < 8 ? p.cost : INT64_MAX; };
    while (phrases.size() + counts.size - 1 <= most) {
        auto split = std::min_element(phrases.begin(), phrases.end(),
                                      [&](auto& a, auto& b) { return priority(a) < priority(b); });
        split = phrases.insert(split, counts.size - 1, phrase(*split));
        for (size_t rank = 0; rank < counts.size; ++rank, ++split) {
            split->ranks.push_back(rank);
            split->cost += counts.costs[rank];
        }
    }
    return phrases;
}

} // namespace

phrase_table::phrase_table(const word_counts& counts)
    : stride(std::max<size_t>(counts.stride, 16)), symbols(stride), costs(stride),
      before(counts.totals.size() * stride, INT64_MAX), lengths(before.size())
{
    const std::vector<phrase> phrases = grow_phrases(counts, stride);
    for (size_t i = 0; i < phrases.size(); ++i) {
        costs[i] = phrases[i].cost;
        for (size_t k = 0; k < phrases[i].ranks.size(); ++k)
            symbols[i] |= uint64_t{counts.symbols[phrases[i].ranks[k]]} << 8 * k;
    }
    before[0] = 0;
    for (size_t budget = 1; budget < counts.totals.size(); ++budget) {
        int64_t total = 0;
        for (size_t i = 0; i < phrases.size(); ++i) {
            const std::vector<size_t>& ranks = phrases[i].ranks;
            auto left = static_cast<int64_t>(budget);
            auto next = ranks.begin();
            while (next != ranks.end() && left > counts.window)
                left -= counts.costs[*next++];
            before[budget * stride + i] = total;
            lengths[budget * stride + i] = static_cast<uint8_t>(next - ranks.begin());
            if (left > 0 && std::all_of(next, ranks.end(), [](size_t rank) { return rank == 0; }))
                total += std::min(counts.totals[left], INT64_MAX - total);
        }
    }
}

} // namespace gr::shaping
