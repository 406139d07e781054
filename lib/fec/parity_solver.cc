// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/parity_solver.h"

#include "fec/gap_basis.h"

#include <algorithm>
#include <numeric>

namespace gr::shaping
{
namespace
{

void flip(uint64_t* bits, size_t index)
{
    bits[index / 64] ^= uint64_t{1} << (index % 64);
}

bool product(const packed_bits& one, const uint64_t* other)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < one.size(); ++i)
        sum ^= one[i] & other[i];
    return __builtin_parityll(sum) != 0;
}

uint8_t sum_of(sparse_rows::row row, const uint8_t* nodes)
{
    // Two at a time, which also keeps the compiler from a vector loop that short rows never repay.
    uint8_t sum = 0;
    const uint32_t* node = row.begin();
    for (; row.end() - node >= 2; node += 2)
        sum ^= nodes[node[0]] ^ nodes[node[1]];
    return node == row.end() ? sum : sum ^ nodes[*node];
}

// For each node that is no pivot, the rows of the gap that change with it once the pivots follow.
packed_bits effects_on_gap(const triangle& parts, size_t nodes)
{
    const size_t words = words_for(parts.gap.size());
    packed_bits effects(nodes * words);
    for (size_t row = 0; row < parts.gap.size(); ++row)
        for (const uint32_t node : parts.gap[row])
            flip(&effects[node * words], row);
    for (size_t row = parts.rows.size(); row-- > 0;) {
        const uint32_t pivot = parts.pivots[row];
        for (const uint32_t node : parts.rows[row])
            if (node != pivot)
                add(&effects[node * words], &effects[pivot * words], words);
    }
    return effects;
}

// An upper bound on the rank of these nodes' columns, which is quick to find.
size_t rows_that_hold(const sparse_rows& rows, size_t nodes, const node_list& wanted)
{
    std::vector<bool> is_wanted(nodes);
    for (const uint32_t node : wanted)
        is_wanted[node] = true;
    size_t count = 0;
    for (size_t row = 0; row < rows.size(); ++row)
        count += std::any_of(rows[row].begin(), rows[row].end(),
                             [&](uint32_t node) { return is_wanted[node]; });
    return count;
}

} // namespace

std::optional<parity_solver> parity_solver::for_all(const sparse_rows& rows, size_t nodes,
                                                    const node_list& unknown)
{
    if (rows_that_hold(rows, nodes, unknown) < unknown.size())
        return {};
    parity_solver solver;
    solver.d_triangle = triangulate(rows, nodes, unknown);
    if (solver.d_triangle.set_aside.size() > max_gap)
        return {};
    if (rows.size() > unknown.size() && !solver.drop_dependent_rows(nodes))
        return {};
    solver.invert_gap(nodes);
    if (solver.d_gap_nodes.size() < solver.d_triangle.set_aside.size())
        return {};
    return solver;
}

std::optional<parity_solver> parity_solver::for_any(const sparse_rows& rows, size_t nodes)
{
    node_list all(nodes);
    std::iota(all.begin(), all.end(), 0);
    parity_solver solver;
    solver.d_triangle = triangulate(rows, nodes, all);
    if (!solver.drop_dependent_rows(nodes))
        return {};
    solver.invert_gap(nodes);
    return solver;
}

// Returns whether few enough are left.
bool parity_solver::drop_dependent_rows(size_t nodes)
{
    std::optional<sparse_rows> basis = gap_basis(d_triangle, nodes, max_gap);
    if (basis)
        d_triangle.gap = std::move(*basis);
    return basis.has_value();
}

// Gauss-Jordan elimination, one node at a time. Each sum of rows is first open, and then decides
// one node: it changes with that node, and with no other that is decided. A node that changes no
// open sum depends on those before it.
void parity_solver::invert_gap(size_t nodes)
{
    const size_t gap = d_triangle.gap.size();
    if (gap == 0)
        return;
    const size_t words = words_for(gap);
    const packed_bits effects = effects_on_gap(d_triangle, nodes);
    d_sums.assign(gap, packed_bits(words));
    for (size_t row = 0; row < gap; ++row)
        flip(d_sums[row].data(), row);
    for (const uint32_t node : d_triangle.set_aside) {
        const uint64_t* effect = &effects[node * words];
        const auto changes = [effect](const packed_bits& sum) { return product(sum, effect); };
        const auto first_open = d_sums.begin() + d_gap_nodes.size();
        const auto found = std::find_if(first_open, d_sums.end(), changes);
        if (found == d_sums.end())
            continue;
        std::iter_swap(first_open, found);
        for (packed_bits& sum : d_sums)
            if (&sum != &*first_open && changes(sum))
                add(sum.data(), first_open->data(), words);
        d_gap_nodes.push_back(node);
    }
    d_sums.resize(d_gap_nodes.size());
}

node_list parity_solver::solved() const
{
    node_list all = d_triangle.pivots;
    all.insert(all.end(), d_gap_nodes.begin(), d_gap_nodes.end());
    return all;
}

void parity_solver::follow_triangle(uint8_t* nodes) const
{
    const uint32_t* pivots = d_triangle.pivots.data();
    const size_t count = d_triangle.pivots.size();
    for (size_t row = 0; row < count; ++row)
        nodes[pivots[row]] ^= sum_of(d_triangle.rows[row], nodes);
}

void parity_solver::solve(uint8_t* nodes) const
{
    follow_triangle(nodes);
    if (d_gap_nodes.empty())
        return;
    thread_local packed_bits failed;
    failed.assign(words_for(d_triangle.gap.size()), 0);
    for (size_t row = 0; row < d_triangle.gap.size(); ++row)
        failed[row / 64] |= uint64_t{sum_of(d_triangle.gap[row], nodes)} << (row % 64);
    for (size_t i = 0; i < d_gap_nodes.size(); ++i)
        nodes[d_gap_nodes[i]] = product(d_sums[i], failed.data());
    follow_triangle(nodes);
}

} // namespace gr::shaping
