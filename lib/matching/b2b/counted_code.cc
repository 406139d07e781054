// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/b2b/counted_code.h"

#include "matching/bits.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

constexpr size_t max_entries = size_t{1} << 22;
constexpr size_t max_width = 62;

} // namespace

word_counts::word_counts(const tables& from, const std::vector<size_t>& order, size_t width)
    : size(order.size()), window(static_cast<int64_t>(field(from, "window", 1, max_entries)))
{
    const auto given = list_field(from, "costs", order.size(), order.size(), 1, max_entries);
    require(std::is_sorted(given.begin(), given.end()), "costs", "must not fall");
    require(static_cast<size_t>(window) >= given[0], "window", "must be at least the lowest cost");
    cost_of.fill(unaffordable);
    for (size_t rank = 0; rank < order.size(); ++rank) {
        symbols[rank] = static_cast<uint8_t>(order[rank]);
        costs[rank] = cost_of[order[rank]] = static_cast<int32_t>(given[rank]);
        rank_of[order[rank]] = static_cast<uint8_t>(rank);
    }
    while (stride < order.size())
        stride *= 2;

    for (int64_t budget = 0; totals.empty() || totals.back() >> width == 0; ++budget) {
        require(rows.size() < max_entries, "costs", "needs too large a table");
        rows.resize(rows.size() + stride, INT64_MAX);
        int64_t* current = &rows[rows.size() - stride];
        int64_t total = budget <= window ? std::min<int64_t>(budget, 1) : 0;
        for (size_t rank = 0; budget > window && rank < order.size() && costs[rank] < budget;
             ++rank) {
            current[rank] = total;
            total += std::min(totals[budget - costs[rank]], INT64_MAX - total);
        }
        totals.push_back(total);
    }
    phrases.emplace(*this);
}

counted_code::counted_code(std::shared_ptr<const word_counts> counts, size_t width, int64_t budget)
    : word_code(width, ceil_div(budget - counts->window, counts->costs[0])),
      counts(std::move(counts)), budget(budget)
{
}

size_t counted_code::write(uint64_t index, uint8_t* out, size_t room) const
{
    const word_counts& table = *counts;
    auto rest = static_cast<int64_t>(index);
    size_t length = 0;
    for (int64_t left = budget; left > table.window; ++length) {
        if (length == room)
            return room + 1;
        const int64_t* row = table.row(left);
        size_t rank = 0;
        for (size_t half = table.stride / 2; half > 0; half /= 2)
            rank += half & -static_cast<size_t>(row[rank + half] <= rest);
        rest -= row[rank];
        left -= table.costs[rank];
        out[length] = table.symbols[rank];
    }
    return length;
}

size_t counted_code::read(const uint8_t* in, size_t room, uint64_t& index, bool& valid) const
{
    const word_counts& table = *counts;
    const int64_t* rows = table.rows.data();
    const int64_t window = table.window;
    const size_t shift = __builtin_ctzll(table.stride);
    // Only a word's first symbol can meet a saturated entry and leave a budget, so no wrap-around
    // makes a wrong word look right.
    uint64_t sum = 0;
    int64_t left = budget;
    size_t length = 0;
    for (; left > window; ++length) {
        if (length == room)
            return room + 1;
        const uint8_t symbol = in[length];
        sum += rows[(left << shift) + table.rank_of[symbol]];
        left -= table.cost_of[symbol];
    }
    const bool known = left > 0 && sum >> width == 0;
    valid &= known;
    index = known ? sum : 0;
    return length;
}

size_t counted_code::scratch_words() const
{
    return lanes * lane_bytes() / 8;
}

code_ladder make_counted_codes(const tables& from, const std::vector<size_t>& order)
{
    const auto widths = list_field(from, "widths", 1, max_width, 1, max_width);
    require(std::is_sorted(widths.rbegin(), widths.rend()), "widths", "must not rise");
    const auto counts = std::make_shared<const word_counts>(from, order, widths[0]);
    code_ladder codes;
    for (const size_t width : widths) {
        const auto enough = std::find_if(counts->totals.begin(), counts->totals.end(),
                                         [width](int64_t total) { return total >> width != 0; });
        codes.push_back(
            std::make_unique<counted_code>(counts, width, enough - counts->totals.begin()));
    }
    return codes;
}

} // namespace gr::shaping
