// SPDX-License-Identifier: GPL-3.0-or-later
// One run of a steered block, being written or read.
//
// The bits spell a point in a range. Each word takes its share of the range, as in arithmetic
// coding, so the fraction of a bit that it leaves over passes to the next word and nothing is lost
// between words. Both ends know the range, and so the information that is left.
#pragma once

#include "matching/bits.h"
#include "matching/steered/ladder.h"

#include <algorithm>

namespace gr::shaping
{

/// What both ends know.
struct lane {
    /// log2 of the inputs that are left, on a straight line between powers of two.
    int64_t information() const
    {
        return (static_cast<int64_t>(bits) - static_cast<int64_t>(position) - 1) * one_bit +
               static_cast<int64_t>(range >> 30);
    }

    /// The low bits of the range that lie past the input's end. Only near that end is this valid.
    size_t spare_bits() const { return position + 62 - bits; }

    size_t bits = 0;
    size_t symbols = 0;                 ///< that are left
    size_t position = 0;                ///< of the range's bit 61 in the input
    uint64_t range = uint64_t{1} << 62; ///< from 2^62 to below 2^63 between rounds
    const tilted_code* code = nullptr;
};

/// Words between two refills of the range. They leave at least 2^10 of it.
constexpr size_t round_words = 4;

struct lane_writer : lane {
    void start(const uint8_t* padded_bits, uint8_t* output)
    {
        input = padded_bits;
        out = output;
        point = read_bits(input, 0, 62);
    }

    template <size_t Length>
    void write_word(const ladder& codes)
    {
        const uint64_t slot = range >> slot_bits;
        const uint8_t word = code->word_at[point / slot];
        const tilted_code::share& share = code->shares[word];
        point -= slot * share.first;
        range = slot * share.count + (range & share.remainder);
        std::memcpy(out, &codes.spelling[word], Length);
        out += Length;
    }

    void write_unshaped(const ladder& codes)
    {
        const uint64_t part = (range - 1) / codes.unshaped.size() + 1;
        const uint64_t place = point / part;
        point -= place * part;
        range = std::min(part, range - place * part);
        std::memcpy(out, &codes.spelling[codes.unshaped[place]], codes.word_length);
        out += codes.word_length;
        refill();
    }

    void refill()
    {
        const size_t shift = __builtin_clzll(range) - 1;
        const size_t next = position + 62;
        point = point << shift | load_big(input + next / 8) << next % 8 >> 1 >> (63 - shift);
        range <<= shift;
        position += shift;
    }

    uint64_t last_index() const { return point >> std::min<size_t>(spare_bits(), 63); }

    const uint8_t* input = nullptr;
    uint8_t* out = nullptr;
    uint64_t point = 0;
};

struct lane_reader : lane {
    /// `zeros` holds the input as a number, the highest limb first, after one spare limb.
    void start(const ladder& codes, const uint8_t* symbols_in, uint64_t* zeros)
    {
        in = symbols_in;
        limbs = zeros;
        const size_t width = codes.symbol_bits;
        for (size_t i = 0; i < codes.word_length; ++i) {
            symbol_mask |= ((uint64_t{1} << width) - 1) << 8 * i;
            gather |= uint64_t{1} << (64 - width * (i + 1) - 8 * i);
        }
        word_shift = 64 - width * codes.word_length;
    }

    /// One product moves the symbols side by side.
    size_t next_word(size_t length)
    {
        uint64_t spelled = 0;
        std::memcpy(&spelled, in, length);
        in += length;
        seen |= spelled;
        return spelled * gather >> word_shift;
    }

    /// Returns how far the range's start has moved.
    template <size_t Length>
    uint64_t read_word()
    {
        const tilted_code::share& share = code->shares[next_word(Length)];
        const uint64_t slot = range >> slot_bits;
        unused |= share.unused;
        range = slot * share.count + (range & share.remainder);
        return slot * share.first;
    }

    void read_unshaped(const ladder& codes)
    {
        const int found = codes.place_of[next_word(codes.word_length)];
        const uint64_t place = std::max(found, 0);
        const uint64_t part = (range - 1) / codes.unshaped.size() + 1;
        unused |= found < 0 ? 1 : 0;
        range = std::min(part, range - place * part);
        add(place * part);
        refill();
    }

    /// Each range lies within the one before, so no carry leaves the number.
    void add(uint64_t value)
    {
        const size_t end = position + 62;
        uint64_t* limb = limbs + end / 64;
        const size_t shift = end % 64;
        const uint64_t low = value << 1 << (63 - shift);
        const bool carry = __builtin_add_overflow(limb[1], low, &limb[1]);
        if (__builtin_add_overflow(*limb, (value >> shift) + (carry ? 1 : 0), limb))
            while (++*--limb == 0) {
            }
    }

    void refill()
    {
        const size_t shift = __builtin_clzll(range) - 1;
        range <<= shift;
        position += shift;
    }

    bool is_clean() const { return unused == 0 && (seen & ~symbol_mask) == 0; }

    const uint8_t* in = nullptr;
    uint64_t* limbs = nullptr;
    uint64_t symbol_mask = 0;
    uint64_t gather = 0;
    size_t word_shift = 0;
    uint64_t seen = 0;
    unsigned unused = 0;
};

} // namespace gr::shaping
