// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"

#include <gnuradio/shaping/ldpc.h>

#include <array>

namespace gr::shaping
{

/// A layered decoder on 8-bit values, with the checks of one frame in the vector lanes.
///
/// A check combines its three least certain bits by the exact rule, and allows for the others by
/// a bias. A step updates 64 checks of a layer on every instruction set, so all agree bit for bit.
///
/// A check remembers as its message only what the belief really took in. A belief therefore always
/// equals the channel value plus the stored messages, and taking one back cannot overshoot. The
/// same rule lets two checks of a step share a bit.
///
/// Rarely a few wrong bits confirm each other in a trapping set, which only messages beyond 8 bits
/// outvote. The decoder then says so.
class layered_decoder
{
public:
    explicit layered_decoder(const graph& code);

    struct attempt : decoding {
        bool trapped = false; ///< a few checks go on failing, whatever the iterations
    };

    /// The ratios count `gain` times. See ldpc::decode() for `patience`.
    attempt decode(const float* llr, float gain, uint8_t* bits, int max_iterations,
                   int patience) const;

    static constexpr size_t width = 64;

    /// Bytes from one group's beliefs to the next, and before the first. A group's first `width`
    /// beliefs are repeated after its last, so that a rotated step reads in one piece.
    static constexpr size_t stride = 512;

    static constexpr float scale = 6; ///< units in a nat
    static constexpr size_t sparse_degree = 8;

    /// Two messages differ by at most 126, and one outweighs any channel value.
    static constexpr int max_message = 63;
    static constexpr int max_channel = 60;

    struct step {
        uint8_t degree;
        uint8_t plain;  // its first edges, which touch no repeated belief
        uint8_t checks; // lanes in use
    };
    struct place {
        int32_t at;     // of an edge's first belief
        int32_t mirror; // where a store must be repeated, unless the edge is plain
    };

    size_t data_groups;
    size_t layers;
    std::vector<step> steps;
    std::vector<place> places;
    size_t void_edge = 0; // among the first step's; see graph::layers

    uint8_t bias;                                     // taken off the third smallest magnitude
    alignas(16) std::array<uint8_t, 16> correction{}; // log(1 + exp(-x)) in units
};

} // namespace gr::shaping
