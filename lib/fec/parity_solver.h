// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/packed_bits.h"
#include "fec/triangle.h"

#include <optional>

namespace gr::shaping
{

/// Finds the parity bits that satisfy any sparse matrix.
///
/// A first pass down the triangle takes the nodes that were set aside as 0. The rows of the gap
/// that then fail decide those nodes through a small dense matrix, and a second pass follows them.
class parity_solver
{
public:
    /// Preparing takes time with the cube of the gap's rank: some seconds at this size.
    static constexpr size_t max_gap = 8192;

    /// Nothing, if these nodes' columns are dependent or the gap is too large. There must be as
    /// many as the rank of the matrix, if not more.
    static std::optional<parity_solver> for_all(const sparse_rows& rows, size_t nodes,
                                                const node_list& unknown);

    /// For as many nodes as the matrix has rank. Nothing, if the gap is too large.
    static std::optional<parity_solver> for_any(const sparse_rows& rows, size_t nodes);

    /// The nodes that solve() sets.
    node_list solved() const;

    /// Those nodes must be 0, and the others 0 or 1.
    void solve(uint8_t* nodes) const;

private:
    bool drop_dependent_rows(size_t nodes);
    void invert_gap(size_t nodes);
    void follow_triangle(uint8_t* nodes) const;

    triangle d_triangle;
    node_list d_gap_nodes;
    std::vector<packed_bits> d_sums; // for each of those, the rows of the gap that it is the sum of
};

} // namespace gr::shaping
