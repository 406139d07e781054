// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/triangle.h"

#include <algorithm>
#include <functional>
#include <optional>

namespace gr::shaping
{
namespace
{

// The rows by their number of unknown nodes. A row stays listed under its earlier counts, and is
// passed over there.
class row_queue
{
public:
    explicit row_queue(std::vector<uint32_t> counts)
        : d_counts(std::move(counts)), d_listed(graph::max_degree + 1)
    {
        for (size_t row = d_counts.size(); row-- > 0;)
            d_listed[d_counts[row]].push_back(row);
    }

    void count_down(uint32_t row) { d_listed[--d_counts[row]].push_back(row); }

    // One with the fewest, but not with none.
    std::optional<uint32_t> take()
    {
        for (size_t count = 1; count < d_listed.size(); ++count) {
            for (std::vector<uint32_t>& rows = d_listed[count]; !rows.empty();) {
                const uint32_t row = rows.back();
                rows.pop_back();
                if (d_counts[row] == count)
                    return row;
            }
        }
        return {};
    }

private:
    std::vector<uint32_t> d_counts;
    std::vector<std::vector<uint32_t>> d_listed;
};

} // namespace

triangle triangulate(const sparse_rows& rows, size_t nodes, const node_list& unknown)
{
    const sparse_rows rows_of_node = rows.transposed(nodes);
    std::vector<bool> is_open(nodes);
    std::vector<uint32_t> counts(rows.size());
    for (const uint32_t node : unknown) {
        is_open[node] = true;
        for (const uint32_t row : rows_of_node[node])
            ++counts[row];
    }

    triangle result;
    std::vector<bool> is_pivot(nodes);
    std::vector<bool> is_used(rows.size());
    row_queue queue(std::move(counts));
    while (const std::optional<uint32_t> row = queue.take()) {
        uint32_t pivot = 0;
        for (const uint32_t node : rows[*row]) {
            if (!is_open[node])
                continue;
            pivot = std::max(pivot, node);
            is_open[node] = false;
            for (const uint32_t other : rows_of_node[node])
                queue.count_down(other);
        }
        is_pivot[pivot] = true;
        is_used[*row] = true;
        result.pivots.push_back(pivot);
        result.rows.push_back(rows[*row]);
    }

    for (size_t row = 0; row < rows.size(); ++row)
        if (!is_used[row])
            result.gap.push_back(rows[row]);
    for (const uint32_t node : unknown)
        if (!is_pivot[node])
            result.set_aside.push_back(node);
    std::sort(result.set_aside.begin(), result.set_aside.end(), std::greater<>());
    return result;
}

} // namespace gr::shaping
