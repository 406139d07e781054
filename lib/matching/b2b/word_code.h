// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/b2b/tail_code.h"
#include "matching/fields.h"

namespace gr::shaping
{

/// How far a block has come.
struct cursor {
    size_t bit = 0;
    size_t symbol = 0;
};

/// The size of a b2b block, and the rule for whether another word may follow.
struct frame {
    size_t m;
    size_t n;
    const tail_code* guard; // null if blocks may overflow

    /// With a guard, even the longest word must leave room for the remaining bits unshaped.
    bool admits(cursor at, size_t width, size_t longest) const
    {
        if (at.bit + width > m)
            return false;
        if (guard == nullptr)
            return at.symbol <= n;
        return at.symbol + longest + guard->length(m - at.bit - width) <= n;
    }
};

/// A block being decoded.
struct reading {
    const uint8_t* symbols = nullptr;
    uint8_t* bits = nullptr;
    cursor at;
    bool valid = true;
};

/// A prefix-free code with a word for each number of `width` bits.
class word_code
{
public:
    word_code(size_t width, size_t longest) : width(width), longest(longest) {}
    virtual ~word_code() = default;

    /// Writes at most `room` symbols of a word. The result is above `room` if it was cut short.
    virtual size_t write(uint64_t index, uint8_t* out, size_t room) const = 0;

    /// Reads one word and returns its length, which is above `room` if the symbols run out.
    /// Clears `valid` for symbols that are no word, unless read_ahead() checks that.
    virtual size_t read(const uint8_t* in, size_t room, uint64_t& index, bool& valid) const = 0;

    /// 64-bit words of working memory that write_ahead() needs.
    virtual size_t scratch_words() const { return 0; }

    /// The fast paths: each takes as many of a block's first words as suits it, all admitted by
    /// the frame, and leaves the rest to write() and read(). The blocks' symbols follow each other.
    virtual cursor write_ahead(const frame& size, const uint8_t* bits, uint8_t* symbols,
                               uint64_t* scratch) const = 0;
    virtual void read_ahead(const frame& /*size*/, reading* /*blocks*/, size_t /*count*/) const {}

    const size_t width;
    const size_t longest;
};

/// Codes in the order of their use within a block.
using code_ladder = std::vector<std::unique_ptr<word_code>>;

/// `order` lists the symbols in use, most probable first.
code_ladder make_tree_code(const tables& from, const std::vector<size_t>& order);
code_ladder make_counted_codes(const tables& from, const std::vector<size_t>& order);

} // namespace gr::shaping
