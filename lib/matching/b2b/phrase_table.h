// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "aligned.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

struct word_counts;

/// The word counts again, for steps of several symbols. It changes no word, only the speed.
///
/// The phrases are the leaves of a small Tunstall tree in lexicographic order, so each step takes
/// about log2(stride) bits off the index whatever the target is. A word that ends inside a phrase
/// is counted under the first phrase that starts like it, with a shorter length.
struct phrase_table {
    explicit phrase_table(const word_counts& counts);

    size_t stride;
    std::vector<uint64_t> symbols; // of each phrase, one a byte, first lowest
    std::vector<int64_t> costs;
    // For each budget and phrase: the words under earlier phrases, and the symbols to keep.
    aligned_vector<int64_t> before;
    std::vector<uint8_t> lengths;
};

} // namespace gr::shaping
