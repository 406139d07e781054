// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/steered/ending.h"

#include "matching/steered/lane.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// Up to this many ranks, going through all of them is faster than a branch, which would be a guess.
constexpr size_t few_ranks = 8;

// The place of the last of the rising values that is at most `limit`. The first one must be.
size_t last_up_to(const uint64_t* values, size_t count, uint64_t limit)
{
    size_t place = 0;
    while (count > 1) {
        const size_t half = count / 2;
        place = values[place + half] <= limit ? place + half : place;
        count -= half;
    }
    return place;
}

} // namespace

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

template <size_t Ranks>
void ending::write_with(const request* requests, size_t count) const
{
    std::array<uint64_t, max_lanes> indices{}; // among the sequences of that cost
    std::array<size_t, max_lanes> costs_left{};
    size_t most = 0;
    for (size_t i = 0; i < count; ++i) {
        const auto& [index, length, out] = requests[i];
        const uint64_t* cheaper = &d_cheaper[length * d_stride];
        costs_left[i] = last_up_to(cheaper, length * d_costs.back() + 1, index);
        indices[i] = index - cheaper[costs_left[i]];
        most = std::max(most, length);
    }

    const size_t ranks = Ranks != 0 ? Ranks : d_costs.size();
    const size_t* costs = d_costs.data();
    const size_t* order = d_order.data();
    for (size_t left = most; left-- > 0;) {
        const uint64_t* row = sequences(left);
        for (size_t i = 0; i < count; ++i) {
            if (left >= requests[i].length)
                continue;
            const uint64_t* rest = row + costs_left[i];
            uint64_t index = indices[i];
            size_t rank = 0;
            if (ranks <= few_ranks) {
                uint64_t before = 0, taken = 0;
                for (size_t other = 0; other + 1 < ranks; ++other) {
                    before += *(rest - costs[other]);
                    rank += before <= index ? 1 : 0;
                    taken = before <= index ? before : taken;
                }
                index -= taken;
            } else {
                for (; index >= *(rest - costs[rank]); ++rank)
                    index -= *(rest - costs[rank]);
            }
            indices[i] = index;
            costs_left[i] -= costs[rank];
            requests[i].out[requests[i].length - 1 - left] = static_cast<uint8_t>(order[rank]);
        }
    }
}

// Runs backwards, so that the cost grows with the length.
template <size_t Ranks>
std::optional<uint64_t> ending::read_with(const uint8_t* in, size_t length) const
{
    const size_t ranks = Ranks != 0 ? Ranks : d_costs.size();
    uint64_t index = 0;
    size_t cost = 0;
    for (size_t left = 0; left < length; ++left) {
        const int rank = d_rank_of[in[length - 1 - left]];
        if (rank < 0)
            return {};
        cost += d_costs[rank];
        const uint64_t* rest = sequences(left) + cost;
        const int others = ranks <= few_ranks ? static_cast<int>(ranks) - 1 : rank;
        for (int other = 0; other < others; ++other)
            index += *(rest - d_costs[other]) & -static_cast<uint64_t>(other < rank);
    }
    return index + d_cheaper[length * d_stride + cost];
}

void ending::write(const request* requests, size_t count) const
{
    switch (d_costs.size()) {
    case 2:
        return write_with<2>(requests, count);
    case 4:
        return write_with<4>(requests, count);
    case 8:
        return write_with<8>(requests, count);
    default:
        return write_with<0>(requests, count);
    }
}

std::optional<uint64_t> ending::read(const uint8_t* in, size_t length) const
{
    switch (d_costs.size()) {
    case 2:
        return read_with<2>(in, length);
    case 4:
        return read_with<4>(in, length);
    case 8:
        return read_with<8>(in, length);
    default:
        return read_with<0>(in, length);
    }
}

} // namespace gr::shaping
