// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/sparse_rows.h"
#include "fec/word_layout.h"

namespace gr::shaping
{

/// A sparse matrix in nearly triangular order.
///
/// Once the nodes that were set aside have values, each row in turn decides its pivot. The rows
/// left over are called the gap, and are conditions on those nodes.
struct triangle {
    sparse_rows rows; ///< each holds its own pivot, and none that comes later
    node_list pivots;
    sparse_rows gap;
    node_list set_aside; ///< the unknown nodes that are not pivots, the last first
};

/// Greedy: the next row is always one with the fewest unknown nodes, and its pivot the last of
/// them. That order decides which bits of a code are data, so it must not change.
triangle triangulate(const sparse_rows& rows, size_t nodes, const node_list& unknown);

} // namespace gr::shaping
