// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/steered/ending.h"

#include <algorithm>

namespace gr::shaping
{

ending::ending(const tables& from, const std::vector<size_t>& order) : d_order(order)
{
    for (uint64_t room = uint64_t{1} << 62; room >= order.size(); room /= order.size())
        ++longest;
    d_costs = list_field(from, "costs", order.size(), order.size(), 0, 4096 / longest);
    require(std::is_sorted(d_costs.begin(), d_costs.end()), "costs", "must not fall");
    d_rank_of.fill(-1);
    for (size_t rank = 0; rank < order.size(); ++rank)
        d_rank_of[order[rank]] = static_cast<int>(rank);

    const size_t dearest = d_costs.back();
    d_stride = (longest + 1) * dearest + 1;
    d_exact.resize((longest + 1) * d_stride);
    d_cheaper.resize(d_exact.size());
    d_exact[dearest] = 1;
    for (size_t length = 1; length <= longest; ++length) {
        uint64_t* row = &d_exact[length * d_stride + dearest];
        for (const size_t first : d_costs) {
            const uint64_t* rest = sequences(length - 1) - first;
            for (size_t cost = 0; cost <= length * dearest; ++cost)
                row[cost] += rest[cost];
        }
        uint64_t* cheaper = &d_cheaper[length * d_stride];
        for (size_t cost = 0; cost < length * dearest; ++cost)
            cheaper[cost + 1] = cheaper[cost] + row[cost];
    }
}

void ending::write(uint64_t index, size_t length, uint8_t* out) const
{
    const uint64_t* cheaper = &d_cheaper[length * d_stride];
    size_t cost =
        std::upper_bound(cheaper, cheaper + length * d_costs.back() + 1, index) - cheaper - 1;
    index -= cheaper[cost];
    for (size_t left = length; left-- > 0;) {
        const uint64_t* rest = sequences(left) + cost;
        size_t rank = 0;
        if (d_costs.size() <= 8) { // without a branch, which would be a guess
            uint64_t before = 0, taken = 0;
            for (const size_t first : d_costs) {
                before += *(rest - first);
                rank += before <= index ? 1 : 0;
                taken = before <= index ? before : taken;
            }
            index -= taken;
        } else {
            for (; index >= *(rest - d_costs[rank]); ++rank)
                index -= *(rest - d_costs[rank]);
        }
        cost -= d_costs[rank];
        *out++ = static_cast<uint8_t>(d_order[rank]);
    }
}

// Runs backwards, so that the cost grows with the length.
std::optional<uint64_t> ending::read(const uint8_t* in, size_t length) const
{
    uint64_t index = 0;
    size_t cost = 0;
    for (size_t left = 0; left < length; ++left) {
        const int rank = d_rank_of[in[length - 1 - left]];
        if (rank < 0)
            return {};
        cost += d_costs[rank];
        const uint64_t* rest = sequences(left) + cost;
        const auto ranks = static_cast<int>(d_costs.size() <= 8 ? d_costs.size() - 1 : rank);
        for (int other = 0; other < ranks; ++other)
            index += *(rest - d_costs[other]) & -static_cast<uint64_t>(other < rank);
    }
    return index + d_cheaper[length * d_stride + cost];
}

} // namespace gr::shaping
