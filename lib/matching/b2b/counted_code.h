// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/b2b/phrase_table.h"
#include "matching/b2b/word_code.h"

#include <optional>

namespace gr::shaping
{

/// How many words follow from each budget.
///
/// Every symbol has a whole-number cost. A word starts with a budget and pays for each symbol. It
/// ends when 1 to `window` is left; a symbol that would leave less is not allowed. What can follow
/// depends on the budget alone, so a few thousand rows rank 2^62 words, and codes of different
/// widths share them. A symbol's rank is its place in `symbols`, cheapest first.
struct word_counts {
    word_counts(const tables& from, const std::vector<size_t>& order, size_t width);

    /// Entry `rank` counts the words that go on with a cheaper symbol; saturates at INT64_MAX.
    const int64_t* row(size_t budget) const { return &rows[budget * stride]; }

    static constexpr int32_t unaffordable = INT32_MAX;

    size_t size; // symbols in use
    int64_t window;
    size_t stride = 2; // size, rounded up to a power of two
    std::vector<int64_t> rows;
    std::vector<int64_t> totals; // words for each budget
    std::array<uint8_t, max_alphabet> symbols{};
    std::array<int64_t, max_alphabet> costs{};
    std::array<uint8_t, 256> rank_of{};
    std::array<int32_t, 256> cost_of{};  // by symbol; unaffordable if it is not in use
    std::optional<phrase_table> phrases; // set once the rest is
};

/// The first 2^width words, in lexicographic order, of the least budget that has as many.
class counted_code final : public word_code
{
public:
    counted_code(std::shared_ptr<const word_counts> counts, size_t width, int64_t budget);

    size_t write(uint64_t index, uint8_t* out, size_t room) const override;
    size_t read(const uint8_t* in, size_t room, uint64_t& index, bool& valid) const override;
    size_t scratch_words() const override;
    cursor write_ahead(const frame& size, const uint8_t* bits, uint8_t* symbols,
                       uint64_t* scratch) const override;

    /// Words that write_ahead() spells side by side.
    static constexpr size_t lanes = 8;
    /// Bytes that it keeps for each: the longest word, and slack for copying whole vectors.
    size_t lane_bytes() const { return (longest / 64 + 2) * 64; }

    std::shared_ptr<const word_counts> counts;
    int64_t budget;
};

} // namespace gr::shaping
