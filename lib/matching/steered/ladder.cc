// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/steered/ladder.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

constexpr size_t max_codes = 1024;

} // namespace

ladder::ladder(const tables& from, size_t alphabet, const std::vector<size_t>& order)
    : symbol_bits(64 - __builtin_clzll(alphabet - 1)), word_length(8 / symbol_bits),
      d_word_shift(64 - symbol_bits * word_length),
      d_thresholds(list_field(from, "thresholds", 1, max_codes - 1, 1, top_rate)),
      d_capacity(static_cast<int64_t>(field(from, "capacity", 1, 8 * one_bit)))
{
    const bool exact = (order.size() & (order.size() - 1)) == 0;
    require(static_cast<double>(d_capacity) <=
                std::log2(order.size()) * one_bit + (exact ? 0.5 : -0.5),
            "capacity", "must be less than the symbols hold");
    require(std::is_sorted(d_thresholds.begin(), d_thresholds.end()), "thresholds",
            "must not fall");

    for (size_t i = 0; i < word_length; ++i)
        d_gather |= uint64_t{1} << (64 - symbol_bits * (i + 1) - 8 * i);

    const size_t words = size_t{1} << symbol_bits * word_length;
    place_of.fill(-1);
    for (size_t word = 0; word < words; ++word) {
        bool possible = true;
        for (size_t i = 0; i < word_length; ++i) {
            const size_t symbol =
                word >> symbol_bits * (word_length - 1 - i) & ((1U << symbol_bits) - 1);
            spelling[word] |= uint64_t{symbol} << 8 * i;
            possible &= std::find(order.begin(), order.end(), symbol) != order.end();
        }
        if (possible) {
            place_of[word] = static_cast<int>(unshaped.size());
            unshaped.push_back(static_cast<uint8_t>(word));
        }
    }

    const size_t codes = d_thresholds.size() + 1;
    const size_t size = codes * unshaped.size();
    const auto counts = list_field(from, "slots", size, size, 0, slots);
    d_least = list_field(from, "least", codes, codes, 0, 8 * one_bit);
    require(std::count(counts.data(), counts.data() + unshaped.size(), slots) == 1, "slots",
            "must start with a code of one word");
    d_codes.reserve(codes);
    for (size_t i = 0; i < codes; ++i)
        add_code(&counts[i * unshaped.size()], d_least[i]);
    for (size_t i = 0; i < d_nearest.size(); ++i)
        d_nearest[i] =
            std::upper_bound(d_thresholds.begin(), d_thresholds.end(), i << coarse_shift) -
            d_thresholds.begin();
    d_thresholds.push_back(top_rate + 1);
}

void ladder::add_code(const size_t* counts, size_t least)
{
    const size_t* end = counts + unshaped.size();
    require(std::accumulate(counts, end, size_t{0}) == slots, "slots",
            "must sum to 8192 in each code");
    // The remainders take less than 2^-15 bit off a word.
    const double most = slot_bits - std::log2(*std::max_element(counts, end)) - 0x1p-15;
    require(least == 0 || static_cast<double>(least) <= most * one_bit, "least",
            "must be less than every word carries");
    tilted_code& code = d_codes.emplace_back();
    size_t first = 0;
    for (const uint8_t word : unshaped) {
        const size_t count = *counts++;
        if (count == 0)
            continue;
        const bool last = first + count == slots;
        code.shares[word] = {static_cast<uint16_t>(first), static_cast<uint16_t>(count),
                             static_cast<uint16_t>(last ? slots - 1 : 0), 0};
        std::fill_n(&code.word_at[first], last ? code.word_at.size() - first : count, word);
        first += count;
    }
}

} // namespace gr::shaping
