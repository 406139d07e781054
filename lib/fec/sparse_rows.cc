// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/sparse_rows.h"

#include <numeric>

namespace gr::shaping
{

sparse_rows::sparse_rows(const graph& checks)
{
    for (const auto& edges : checks.layers) {
        for (size_t check = 0; check < checks.lifting; ++check) {
            for (const graph::edge edge : edges)
                d_columns.push_back(checks.node_of(edge, check));
            d_starts.push_back(d_columns.size());
        }
    }
}

void sparse_rows::push_back(row ones)
{
    d_columns.insert(d_columns.end(), ones.begin(), ones.end());
    d_starts.push_back(d_columns.size());
}

sparse_rows sparse_rows::transposed(size_t columns) const
{
    sparse_rows result;
    result.d_starts.assign(columns + 1, 0);
    for (const uint32_t column : d_columns)
        ++result.d_starts[column + 1];
    std::partial_sum(result.d_starts.begin(), result.d_starts.end(), result.d_starts.begin());
    result.d_columns.resize(d_columns.size());
    std::vector<uint32_t> next = result.d_starts;
    for (uint32_t index = 0; index < size(); ++index)
        for (const uint32_t column : (*this)[index])
            result.d_columns[next[column]++] = index;
    return result;
}

} // namespace gr::shaping
