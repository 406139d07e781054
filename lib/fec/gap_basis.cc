// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/gap_basis.h"

#include "fec/packed_bits.h"
#include "random.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// For each node, its value under each choice.
packed_bits values_under_choices(const triangle& parts, size_t nodes, size_t words)
{
    packed_bits values(nodes * words);
    for (const uint32_t node : parts.set_aside)
        for (size_t word = node * words; word < (node + 1) * words; ++word)
            values[word] = splitmix(0, word);
    for (size_t row = 0; row < parts.rows.size(); ++row) {
        const uint32_t pivot = parts.pivots[row];
        for (const uint32_t node : parts.rows[row])
            if (node != pivot)
                add(&values[pivot * words], &values[node * words], words);
    }
    return values;
}

std::optional<sparse_rows> basis_up_to(const triangle& parts, size_t nodes, size_t most)
{
    const size_t words = words_for(most) + 1;
    const packed_bits values = values_under_choices(parts, nodes, words);
    std::vector<packed_bits> reduced(64 * words); // by their lowest 1
    sparse_rows basis;
    for (size_t row = 0; row < parts.gap.size(); ++row) {
        packed_bits signature(words);
        for (const uint32_t node : parts.gap[row])
            add(signature.data(), &values[node * words], words);
        for (size_t word = 0; word < words;) {
            if (signature[word] == 0) {
                ++word;
                continue;
            }
            packed_bits& other = reduced[64 * word + __builtin_ctzll(signature[word])];
            if (other.empty()) {
                other = signature;
                basis.push_back(parts.gap[row]);
                break;
            }
            add(&signature[word], &other[word], words - word);
        }
        if (basis.size() > most)
            return {};
    }
    return basis;
}

} // namespace

std::optional<sparse_rows> gap_basis(const triangle& parts, size_t nodes, size_t most)
{
    most = std::min(most, parts.gap.size());
    // The rank is often far below the number of rows, and short signatures are much quicker.
    for (size_t guess = 256; guess < most / 2; guess *= 4)
        if (auto basis = basis_up_to(parts, nodes, guess))
            return basis;
    return basis_up_to(parts, nodes, most);
}

} // namespace gr::shaping
