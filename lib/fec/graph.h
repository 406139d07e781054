// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// The checks of a quasi-cyclic code. A matrix without structure has a lifting size of 1.
///
/// The bits that the checks see are called nodes, since a word may leave some out, repeat them or
/// send them in another order. They come in groups of `lifting`, and the checks in layers of as
/// many. An edge joins check c of a layer to node (c + shift) % lifting of a group.
struct graph {
    static constexpr size_t max_degree = 255;

    struct edge {
        size_t group;
        size_t shift;
    };

    size_t nodes() const { return groups * lifting; }
    size_t checks() const { return layers.size() * lifting; }

    size_t node_of(edge one, size_t check) const
    {
        const size_t turned = check + one.shift;
        return one.group * lifting + (turned < lifting ? turned : turned - lifting);
    }

    size_t lifting = 1;
    size_t groups = 0;
    std::vector<std::vector<edge>> layers;
    /// If so, the very first check lacks the last edge of its layer.
    bool has_void_edge = false;
};

} // namespace gr::shaping
