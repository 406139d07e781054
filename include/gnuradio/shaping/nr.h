// SPDX-License-Identifier: GPL-3.0-or-later
// The LDPC code of 5G, from 3GPP TS 38.212.
#pragma once

#include <gnuradio/shaping/ldpc.h>

#include <array>

namespace gr::shaping
{

/// Table 5.3.2-2 or 5.3.2-3.
struct nr_base_graph {
    int number; ///< 1 or 2
    /// For each block its row, its column, and its shift in each of the eight sets.
    std::vector<std::array<size_t, 10>> blocks;
};

/// Clause 7.2.2, with k as the size of the payload.
SHAPING_API int nr_usual_graph(size_t k, size_t n);

/// Clause 5.2.2. Throws std::invalid_argument if the graph has no room for k bits.
SHAPING_API size_t nr_usual_lifting(size_t k, int graph);

/// One code block with redundancy version 0. `interleaver` is the bits in a symbol, or 1 for none.
/// Throws std::invalid_argument if the sizes do not fit together.
SHAPING_API parity_matrix nr_matrix(const nr_base_graph& graph, size_t k, size_t n, size_t lifting,
                                    size_t interleaver = 1);

} // namespace gr::shaping
