// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/fields.h"
#include "matching/steered/stretch.h"

#include <algorithm>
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

    /// The code for the next stretch, given the information and the symbols that are left. It is
    /// the one whose rate is nearest to theirs, or the next above it that cannot overflow. If
    /// there is none, the result is null and the words go unshaped.
    const tilted_code* steer(int64_t information, size_t symbols, const stretch& next) const;

    /// The inverse of `spelling`. Whatever the bytes are, the result is below 256.
    size_t word_of(uint64_t spelled) const { return (spelled * d_gather) >> d_word_shift; }

    const size_t symbol_bits;
    const size_t word_length;
    std::array<uint64_t, 256> spelling{}; ///< of each word, one symbol a byte, the first lowest
    std::vector<uint8_t> unshaped;        ///< the words of possible symbols, in rising order
    std::array<int, 256> place_of{};      ///< among those, or -1

private:
    static constexpr size_t coarse_shift = 24;

    // No threshold lies above this rate.
    static constexpr int64_t top_rate = 16 * one_bit;

    // Ranking needs about this much more than it carries.
    static constexpr int64_t lead = one_bit;

    // More than the straight line between powers of two takes off a logarithm.
    static constexpr int64_t guard_margin = one_bit / 8;

    size_t nearest_code(int64_t information, int64_t symbols, const stretch& next) const;
    void add_code(const size_t* counts, size_t least);

    uint64_t d_gather = 0; // a product with it moves a word's symbols side by side, to the top
    unsigned d_word_shift;
    std::vector<tilted_code> d_codes;
    std::vector<size_t> d_least; // that a word of each code carries
    // At each 1/256 bit of rate, to start the search from.
    std::array<uint16_t, (top_rate >> coarse_shift) + 1> d_nearest{};
    std::vector<size_t> d_thresholds; // the rate from which each code but the first is nearest
    int64_t d_capacity;               // of a symbol
};

// Counts the thresholds up to information / symbols without dividing integers, which is slow.
inline size_t ladder::nearest_code(int64_t information, int64_t symbols, const stretch& next) const
{
    const int64_t limited = std::min(information, top_rate * symbols);
    size_t nearest = d_nearest[next.per_symbol(limited >> coarse_shift)];
    while (static_cast<int64_t>(d_thresholds[nearest]) * symbols <= limited)
        ++nearest;
    return nearest;
}

inline const tilted_code* ladder::steer(int64_t information, size_t symbols,
                                        const stretch& next) const
{
    if (information <= 0)
        return d_codes.data();
    const size_t nearest = nearest_code(information + lead, static_cast<int64_t>(symbols), next);
    const int64_t room_after = static_cast<int64_t>(symbols - next.symbols) * d_capacity;
    const int64_t needed = information + guard_margin - room_after;
    for (size_t i = nearest; i < d_least.size(); ++i)
        if (static_cast<int64_t>(next.words * d_least[i]) >= needed)
            return &d_codes[i];
    return nullptr;
}

} // namespace gr::shaping
