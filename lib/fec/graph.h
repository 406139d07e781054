// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// A DVB-S2 code in its quasi-cyclic form.
///
/// With q layers, check i is lane i / q of layer i % q. Bits come in groups of 360: the data bits
/// in their order, then for each layer the parity bits with the numbers of its checks. An edge
/// joins each lane of a layer to bit (lane + shift) % 360 of a group.
struct graph {
    graph(size_t n, const std::vector<std::vector<size_t>>& addresses);

    static constexpr size_t lanes = 360;
    static constexpr size_t max_degree = 64;

    struct edge {
        size_t group;
        size_t shift;
    };

    size_t data_groups() const { return k / lanes; }

    /// Where a group's bit lies in the code word.
    size_t position(size_t group, size_t bit) const
    {
        return group < data_groups() ? group * lanes + bit
                                     : k + bit * layers.size() + group - data_groups();
    }

    size_t n;
    size_t k;
    /// Each layer ends with the edges to its own parity bits and to those before them. The very
    /// first check has none before it: there, that edge would reach the word's last bit and is
    /// void.
    std::vector<std::vector<edge>> layers;
};

/// Computes the parity bits of a word.
void add_parity(const graph& code, uint8_t* word);

} // namespace gr::shaping
