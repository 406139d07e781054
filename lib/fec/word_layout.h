// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

using node_list = std::vector<uint32_t>;

/// Which nodes of a graph are a code's data, and which make its word.
struct word_layout {
    word_layout() = default;

    /// A node is sent for each position in the word. Those known to be 0 are not among them.
    word_layout(size_t nodes, node_list sent_nodes, node_list data_nodes, node_list zero_nodes);

    size_t n() const { return sent.size(); }
    size_t k() const { return data.size(); }

    // The sources of nodes that have no position.
    size_t erased() const { return n(); }
    size_t known_zero() const { return n() + 1; }

    /// A word's ratios, with those of a repeated node summed at its first position. The result is
    /// valid until the thread's next call.
    const float* combined(const float* llr) const;

    node_list sent;
    node_list data;
    node_list zeros;
    std::vector<uint32_t> sources; ///< of each node: its first position, erased() or known_zero()
    std::vector<uint32_t> repeats; ///< the positions whose node came before
};

} // namespace gr::shaping
