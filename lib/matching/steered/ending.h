// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/fields.h"

#include <array>
#include <optional>

namespace gr::shaping
{

/// Numbers the short sequences from the cheapest: by their summed cost, then lexicographically by
/// rank. However many inputs are left at a block's end, they so get the cheapest sequences.
class ending
{
public:
    ending(const tables& from, const std::vector<size_t>& order);

    /// A sequence to write. `index` must be less than the number of sequences of that length.
    struct request {
        uint64_t index;
        size_t length;
        uint8_t* out;
    };

    /// Writes up to max_lanes sequences in step.
    void write(const request* requests, size_t count) const;

    /// Nothing if a symbol is not in use.
    std::optional<uint64_t> read(const uint8_t* in, size_t length) const;

    /// The longest with at most 2^62 sequences.
    size_t longest = 0;

private:
    // `Ranks` is their number, or 0 for any. A known number unrolls the loop over them.
    template <size_t Ranks>
    void write_with(const request* requests, size_t count) const;
    template <size_t Ranks>
    std::optional<uint64_t> read_with(const uint8_t* in, size_t length) const;

    // Of that length and cost. The cost may lie below 0 by one symbol's.
    const uint64_t* sequences(size_t length) const
    {
        return &d_exact[length * d_stride + d_costs.back()];
    }

    std::vector<size_t> d_order;
    std::vector<size_t> d_costs;
    std::array<int, 256> d_rank_of{};
    size_t d_stride;
    std::vector<uint64_t> d_exact;
    std::vector<uint64_t> d_cheaper; // for each length and cost, the sequences that cost less
};

} // namespace gr::shaping
