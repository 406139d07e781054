// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/b2b/word_code.h"

#include <variant>

namespace gr::shaping
{

/// A complete binary prefix code of up to 2^16 words, numbered in lexicographic order with the
/// common symbol first.
///
/// Every word is another word's prefix, one rare symbol, and then common symbols to its end. So
/// the whole tree takes a few numbers per word, however long the words are, and a word costs one
/// step per rare symbol. Short words also get look-up tables.
class tree_code final : public word_code
{
public:
    /// `lengths` are those of the words, in order.
    tree_code(const std::vector<size_t>& lengths, uint8_t common);

    size_t write(uint64_t index, uint8_t* out, size_t room) const override;
    size_t read(const uint8_t* in, size_t room, uint64_t& index, bool& valid) const override;
    cursor write_ahead(const frame& size, const uint8_t* bits, uint8_t* symbols,
                       uint64_t* scratch) const override;
    void read_ahead(const frame& size, reading* blocks, size_t count) const override;

    struct word {
        uint16_t length;
        uint16_t parent;   // the word that this one leaves
        uint16_t run;      // where its final run of common symbols starts
        uint16_t branches; // where its entries in `children` start
    };

    /// The word that leaves word `index` by a rare symbol at `position` of its final run.
    size_t child(size_t index, size_t position) const
    {
        return children[words[index].branches + position - words[index].run];
    }

    uint8_t common;
    std::vector<word> words;
    std::vector<uint16_t> children;

    // Encoding, if no word is longer than 64: its symbols as bits, first symbol lowest.
    std::vector<uint64_t> patterns;
    std::vector<uint8_t> short_lengths;

    // Decoding, if the tables are small. The next first_bits symbols pick a key, which points to
    // the middle of 2^b entries that start at a multiple of 2^b. So its lowest 1 tells b, and the
    // next b symbols, XORed onto it, pick the word's entry. Small keys keep to the fastest cache.
    struct entry {
        uint16_t index;
        uint16_t length;
    };
    static constexpr size_t few_bits = 12;
    static constexpr size_t many_bits = 16;
    size_t first_bits = 0; // few or many, or 0 for no tables
    std::variant<std::vector<uint16_t>, std::vector<uint32_t>> keys;
    std::vector<entry> entries;

private:
    void build_patterns();
    bool build_lookup(size_t bits, size_t most_entries);
};

} // namespace gr::shaping
