// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// A vector over GF(2), lowest bit first.
using packed_bits = std::vector<uint64_t>;

inline size_t words_for(size_t bits)
{
    return (bits + 63) / 64;
}

inline void add(uint64_t* __restrict sum, const uint64_t* __restrict other, size_t words)
{
    for (size_t i = 0; i < words; ++i)
        sum[i] ^= other[i];
}

} // namespace gr::shaping
