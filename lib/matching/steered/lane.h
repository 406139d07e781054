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

/// Lanes that run in step, of one block or of several.
constexpr size_t max_lanes = 8;

/// What both ends know.
struct lane {
    /// Of the range.
    struct part {
        uint64_t start;
        uint64_t size;
    };

    uint64_t slot_width() const { return range >> slot_bits; }

    part part_of(size_t word) const
    {
        const tilted_code::share& share = code->shares[word];
        return {slot_width() * share.first, slot_width() * share.count + (range & share.remainder)};
    }

    /// log2 of the inputs that are left, on a straight line between powers of two.
    int64_t information() const
    {
        return (static_cast<int64_t>(bits) - static_cast<int64_t>(position) - 1) * one_bit +
               static_cast<int64_t>(range >> 30);
    }

    /// Picks the code for a stretch, and counts its symbols as gone.
    void steer(const ladder& codes, const stretch& next)
    {
        code = codes.steer(information(), symbols, next);
        symbols -= next.symbols;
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

    /// The slot that holds the point.
    size_t exact_slot() const { return point / slot_width(); }

    /// The same, or rarely a neighbour. It takes longer to arrive than exact_slot(), but many
    /// processors run several such divisions at once, and only one of integers.
    size_t likely_slot() const
    {
        // Both lie below 2^63, and signed numbers convert in one instruction.
        const auto dividend = static_cast<double>(static_cast<int64_t>(point));
        const auto divisor = static_cast<double>(static_cast<int64_t>(slot_width()));
        return static_cast<int64_t>(dividend / divisor);
    }

    /// `slot` may be wrong, which costs only time.
    template <size_t Length>
    void write_word(const ladder& codes, size_t slot)
    {
        uint8_t word = code->word_at[slot];
        part chosen = part_of(word);
        // The difference wraps round if the point lies before the part.
        if (__builtin_expect(point - chosen.start >= chosen.size, 0)) {
            word = code->word_at[exact_slot()];
            chosen = part_of(word);
        }
        point -= chosen.start;
        range = chosen.size;
        std::memcpy(out, &codes.spelling[word], Length);
        out += Length;
    }

    void write_unshaped(const ladder& codes, size_t words)
    {
        for (size_t word = 0; word < words; ++word) {
            const uint64_t size = (range - 1) / codes.unshaped.size() + 1;
            const uint64_t place = point / size;
            point -= place * size;
            range = std::min(size, range - place * size);
            std::memcpy(out, &codes.spelling[codes.unshaped[place]], codes.word_length);
            out += codes.word_length;
            refill();
        }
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
    void start(const uint8_t* symbols_in, uint64_t* zeros)
    {
        in = symbols_in;
        limbs = zeros;
    }

    size_t next_word(const ladder& codes, size_t length)
    {
        uint64_t spelled = 0;
        std::memcpy(&spelled, in, length);
        in += length;
        return codes.word_of(spelled);
    }

    /// Returns how far the range's start has moved.
    template <size_t Length>
    uint64_t read_word(const ladder& codes)
    {
        const size_t word = next_word(codes, Length);
        const part chosen = part_of(word);
        flaws |= code->shares[word].unused;
        range = chosen.size;
        return chosen.start;
    }

    void read_unshaped(const ladder& codes, size_t words)
    {
        for (size_t word = 0; word < words; ++word) {
            const int found = codes.place_of[next_word(codes, codes.word_length)];
            const uint64_t place = std::max(found, 0);
            const uint64_t size = (range - 1) / codes.unshaped.size() + 1;
            flaws |= found < 0 ? 1 : 0;
            range = std::min(size, range - place * size);
            add(place * size);
            refill();
        }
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

    const uint8_t* in = nullptr;
    uint64_t* limbs = nullptr;
    uint16_t flaws = 0; ///< not 0 after a word that the encoder would not write there
};

} // namespace gr::shaping
