// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/graph.h"
#include "fec/word_layout.h"

#include <gnuradio/shaping/ldpc.h>

#include <array>
#include <optional>

namespace gr::shaping
{

/// A layered decoder on 8-bit values, with the checks of a layer in the vector lanes.
///
/// A check combines its three least certain bits by the exact rule, and allows for the others by
/// a bias. A step updates 64 lanes on every instruction set, so all agree bit for bit.
///
/// A check remembers as its message only what the belief really took in. A belief therefore always
/// equals the channel value plus the stored messages, and taking one back cannot overshoot. The
/// same rule lets two checks of a step share a bit.
///
/// Where a layer is too small to fill the lanes, several frames share them, each in a slot: lane
/// c * slots + s holds check c of slot s. That is again a quasi-cyclic code, with its lifting size
/// and shifts multiplied by `slots`, so the kernels need not know. A frame that is done leaves its
/// slot to the next, and its result does not depend on the others.
///
/// Rarely a few wrong bits confirm each other in a trapping set, which only messages beyond 8 bits
/// outvote. The decoder then says so.
class layered_decoder
{
public:
    /// The layout must outlive the decoder.
    layered_decoder(const graph& code, const word_layout& words);

    struct attempt : decoding {
        bool trapped = false; ///< a few checks go on failing, whatever the iterations
    };

    struct frame {
        const float* llr;
        uint8_t* bits;
        float gain = 1; ///< the ratios count this many times
        attempt result{};
        float* posterior = nullptr; ///< if set, it gets the word's last ratios in place of `bits`
    };

    /// See ldpc::decode() for `patience`.
    void decode(std::vector<frame>& frames, int max_iterations, int patience) const;

    static constexpr size_t width = 64;
    using lane_set = uint64_t; ///< bit i stands for lane i of a step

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
    /// Nodes whose beliefs follow each other in a slot, and whose items outside are evenly spaced.
    struct run {
        int32_t belief; // of the first, in slot 0
        int32_t item;
        int32_t item_step;
        int32_t count;
    };

    /// Where a node's belief is in slot 0.
    size_t belief_of(size_t node) const
    {
        return width + (node / lifting) * stride + (node % lifting) * slots;
    }

    size_t group_lanes() const { return lifting * slots; }

    /// With a slot for each lane, no step reads across the end of a group.
    bool is_mirrored() const { return slots < width; }

    const word_layout& layout;
    size_t lifting;
    size_t groups;
    size_t checks;
    size_t slots; // a power of two up to `width`

    /// Bytes from one group's beliefs to the next. If mirrored, a group's first `width` beliefs
    /// are repeated after its last, so that a rotated step reads in one piece, and `width` more
    /// take the stores that overhang either end.
    size_t stride;

    std::vector<step> steps;
    std::vector<place> places;
    std::optional<size_t> void_edge; // among the first step's; see graph::has_void_edge
    std::vector<run> inputs;         // the items are word_layout::sources
    std::vector<run> outputs;        // the items are data bits

    uint8_t bias;                                     // taken off the third smallest magnitude
    alignas(16) std::array<uint8_t, 16> correction{}; // log(1 + exp(-x)) in units
};

} // namespace gr::shaping
