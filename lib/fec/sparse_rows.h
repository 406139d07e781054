// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"

namespace gr::shaping
{

/// A binary matrix, as the columns of the ones in each row.
class sparse_rows
{
public:
    struct row {
        const uint32_t* begin() const { return first; }
        const uint32_t* end() const { return last; }

        const uint32_t* first;
        const uint32_t* last;
    };

    sparse_rows() = default;

    /// A row for each check of a graph without a void edge.
    explicit sparse_rows(const graph& checks);

    size_t size() const { return d_starts.size() - 1; }

    row operator[](size_t index) const
    {
        return {d_columns.data() + d_starts[index], d_columns.data() + d_starts[index + 1]};
    }

    void push_back(row ones);

    sparse_rows transposed(size_t columns) const;

private:
    std::vector<uint32_t> d_starts{0};
    std::vector<uint32_t> d_columns;
};

} // namespace gr::shaping
