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
constexpr size_t coarse_shift = 24;

// Ranking needs about this much more than it carries.
constexpr int64_t lead = one_bit;

// More than the straight line between powers of two takes off a logarithm.
constexpr int64_t guard_margin = one_bit / 8;

} // namespace

ladder::ladder(const tables& from, size_t alphabet, const std::vector<size_t>& order)
    : symbol_bits(64 - __builtin_clzll(alphabet - 1)), word_length(8 / symbol_bits),
      d_thresholds(list_field(from, "thresholds", 1, max_codes - 1, 1, 16 * one_bit)),
      d_capacity(static_cast<int64_t>(field(from, "capacity", 1, 8 * one_bit)))
{
    const bool exact = (order.size() & (order.size() - 1)) == 0;
    require(static_cast<double>(d_capacity) <=
                std::log2(order.size()) * one_bit + (exact ? 0.5 : -0.5),
            "capacity", "must be less than the symbols hold");
    require(std::is_sorted(d_thresholds.begin(), d_thresholds.end()), "thresholds",
            "must not fall");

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
    d_thresholds.push_back(SIZE_MAX);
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

const tilted_code* ladder::steer(int64_t information, size_t symbols, size_t words) const
{
    if (information <= 0)
        return d_codes.data();
    const size_t rate = static_cast<size_t>(information + lead) / symbols;
    size_t nearest = d_nearest[std::min(rate >> coarse_shift, d_nearest.size() - 1)];
    while (d_thresholds[nearest] <= rate)
        ++nearest;
    const int64_t needed = information + guard_margin -
                           static_cast<int64_t>(symbols - words * word_length) * d_capacity;
    for (size_t i = nearest; i < d_codes.size(); ++i)
        if (static_cast<int64_t>(words) * static_cast<int64_t>(d_least[i]) >= needed)
            return &d_codes[i];
    return nullptr;
}

} // namespace gr::shaping
