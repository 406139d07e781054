// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/fields.h"

#include <array>

namespace gr::shaping
{

/// A word's share of the inputs is counted in 2^13 slots.
constexpr size_t slot_bits = 13;
constexpr size_t slots = size_t{1} << slot_bits;

/// Amounts of information are in units of 2^-32 bit.
constexpr int64_t one_bit = int64_t{1} << 32;

/// The words for one tilt of the target. A word's number is its symbols, the first highest.
struct tilted_code {
    struct share {
        uint16_t first = 0;
        uint16_t count = slots;
        uint16_t remainder = slots - 1; ///< a mask for what the slots leave over; the last word's
        uint16_t unused = 1;            ///< such a word keeps the whole range, so reading goes on
    };

    std::array<share, 256> shares;
    std::array<uint8_t, slots + 8> word_at{}; ///< by slot; the remainder is less than 8 more
};

/// The codes from the cheapest word alone up to equally likely words, and the choice among them.
class ladder
{
public:
    ladder(const tables& from, size_t alphabet, const std::vector<size_t>& order);

    /// Whether that many bits fit in that many symbols.
    bool fits(size_t bits, size_t symbols) const
    {
        return static_cast<int64_t>(bits) * one_bit <= static_cast<int64_t>(symbols) * d_capacity;
    }

    /// The code for the next `words`, given the information and the symbols that are left. It is
    /// the one whose rate is nearest to theirs, or the next above it that cannot overflow. If
    /// there is none, the result is null and the words go unshaped.
    const tilted_code* steer(int64_t information, size_t symbols, size_t words) const;

    const size_t symbol_bits;
    const size_t word_length;
    std::array<uint64_t, 256> spelling{}; ///< of each word, one symbol a byte, the first lowest
    std::vector<uint8_t> unshaped;        ///< the words of possible symbols, in rising order
    std::array<int, 256> place_of{};      ///< among those, or -1

private:
    void add_code(const size_t* counts, size_t least);

    std::vector<tilted_code> d_codes;
    std::vector<size_t> d_least;            // that a word of each code carries
    std::array<uint16_t, 2048> d_nearest{}; // at each 1/256 bit of rate, to start the search from
    std::vector<size_t> d_thresholds; // the rate from which each code but the first is nearest
    int64_t d_capacity;               // of a symbol
};

} // namespace gr::shaping
