// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/word_search.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr uint32_t no_node = UINT32_MAX;

// A word with one, two or three changes has them all among so many of the least certain choices.
constexpr std::array<size_t, 3> reach = {word_search::max_nodes, 160, 40};

constexpr size_t most_kept = 16;
constexpr float margin = 8; // in nat; a word further behind the best is dropped

template <class Column>
void add(const Column& other, size_t limbs, Column& sum)
{
    for (size_t i = 0; i < limbs; ++i)
        sum[i] ^= other[i];
}

template <class Column>
bool has_bit(const Column& bits, size_t index)
{
    return ((bits[index / 64] >> (index % 64)) & 1) != 0;
}

template <class Column>
void flip_bit(size_t index, Column& bits)
{
    bits[index / 64] ^= uint64_t{1} << (index % 64);
}

} // namespace

word_search::word_search(const graph& code, const word_layout& layout,
                         const std::vector<float>& channel)
    : d_layout(layout), d_channel(channel), d_checks_of(sparse_rows(code).transposed(code.nodes())),
      d_limbs((code.checks() + 63) / 64), d_transform(code.checks()), d_decisions(code.nodes()),
      d_costs(8 * d_limbs)
{
}

word_search::column word_search::solved_column(uint32_t node) const
{
    column sum{};
    for (const uint32_t check : d_checks_of[node])
        add(d_transform[check], d_limbs, sum);
    return sum;
}

// Gauss-Jordan elimination that tracks only the row operations, since the columns are sparse.
void word_search::solve_checks(const std::vector<float>& ranking)
{
    std::vector<std::pair<float, uint32_t>> order;
    for (uint32_t node = 0; node < ranking.size(); ++node)
        if (d_layout.sources[node] != d_layout.known_zero())
            order.emplace_back(std::abs(ranking[node]), node);
    std::sort(order.begin(), order.end());

    column unsolved{};
    for (size_t check = 0; check < d_transform.size(); ++check) {
        d_transform[check] = {};
        flip_bit(check, d_transform[check]);
        flip_bit(check, unsolved);
    }
    d_solved.assign(d_transform.size(), no_node);
    d_choices.clear();
    for (const auto& [certainty, node] : order) {
        column own = solved_column(node);
        size_t limb = 0;
        while (limb < d_limbs && (own[limb] & unsolved[limb]) == 0)
            ++limb;
        if (limb == d_limbs) { // no later step touches the checks that it is in
            d_choices.push_back({node, 0, own});
            continue;
        }
        const size_t check = 64 * limb + __builtin_ctzll(own[limb] & unsolved[limb]);
        d_solved[check] = node;
        flip_bit(check, unsolved);
        flip_bit(check, own);
        for (column& other : d_transform)
            if (has_bit(other, check))
                add(own, d_limbs, other);
    }
}

void word_search::tabulate_costs()
{
    for (size_t byte = 0; byte < d_costs.size(); ++byte) {
        std::array<float, 256>& costs = d_costs[byte];
        for (size_t bit = 0; bit < 8; ++bit) {
            const size_t check = 8 * byte + bit, half = size_t{1} << bit;
            const bool has_node = check < d_solved.size() && d_solved[check] != no_node;
            const float cost = has_node ? std::abs(d_channel[d_solved[check]]) : 0;
            for (size_t lower = 0; lower < half; ++lower)
                costs[half + lower] = costs[lower] + cost;
        }
    }
}

void word_search::around(const std::vector<float>& ranking)
{
    solve_checks(ranking);
    tabulate_costs();
    column wrong{}; // the solved nodes that contradict the channel
    for (size_t check = 0; check < d_solved.size(); ++check)
        if (d_solved[check] != no_node && d_channel[d_solved[check]] > 0)
            flip_bit(check, wrong);
    float cost = 0;
    for (choice& one : d_choices) {
        const bool decision = ranking[one.node] > 0;
        const float value = d_channel[one.node];
        d_decisions[one.node] = decision ? 1 : 0;
        one.cost = decision ? value : -value;
        cost += std::max(-one.cost, 0.0F);
        if (decision)
            add(one.changes, d_limbs, wrong);
    }
    try_changes(wrong, cost, d_choices.size(), 0);
}

// Tries this word, and those with further changes among the choices before `before`.
void word_search::try_changes(const column& wrong, float cost, size_t before, size_t depth)
{
    float total = cost;
    for (size_t limb = d_limbs; limb-- > 0 && total < d_bound;)
        for (size_t byte = 0; byte < 8; ++byte)
            total += d_costs[8 * limb + byte][(wrong[limb] >> (8 * byte)) & 0xFF];
    if (total < d_bound)
        keep(wrong, total, depth);
    if (depth == reach.size() || (depth > 0 && d_changed[0] >= reach[depth]))
        return;
    for (size_t next = 0; next < before; ++next) {
        column changed = wrong;
        add(d_choices[next].changes, d_limbs, changed);
        d_changed[depth] = next;
        try_changes(changed, cost + d_choices[next].cost, next, depth + 1);
    }
}

void word_search::keep(const column& wrong, float cost, size_t depth)
{
    std::vector<uint8_t> nodes = d_decisions;
    for (size_t i = 0; i < depth; ++i)
        nodes[d_choices[d_changed[i]].node] ^= 1;
    for (size_t check = 0; check < d_solved.size(); ++check)
        if (const uint32_t node = d_solved[check]; node != no_node)
            nodes[node] = has_bit(wrong, check) != (d_channel[node] > 0) ? 1 : 0;
    word found{cost, std::vector<uint8_t>(d_layout.k())};
    for (size_t bit = 0; bit < found.data.size(); ++bit)
        found.data[bit] = nodes[d_layout.data[bit]];

    const auto is_same = [&found](const word& other) { return other.data == found.data; };
    if (std::any_of(d_likeliest.begin(), d_likeliest.end(), is_same))
        return;
    const auto is_dearer = [cost](const word& other) { return other.cost > cost; };
    d_likeliest.insert(std::find_if(d_likeliest.begin(), d_likeliest.end(), is_dearer),
                       std::move(found));
    d_bound = d_likeliest.front().cost + margin;
    while (d_likeliest.size() > most_kept || d_likeliest.back().cost > d_bound)
        d_likeliest.pop_back();
    if (d_likeliest.size() == most_kept)
        d_bound = d_likeliest.back().cost;
}

} // namespace gr::shaping
