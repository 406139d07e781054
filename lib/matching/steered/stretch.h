// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace gr::shaping
{

/// Words from one code, a power of two. Short stretches near the end leave little to make up for.
inline size_t stretch_words(size_t words_left)
{
    const size_t most = std::max<size_t>(words_left / 8, 1);
    return size_t{1} << (63 - __builtin_clzll(most));
}

/// The next stretch of lanes that run in step.
class stretch
{
public:
    /// No lane has more than `most_symbols` left.
    stretch(size_t words_left, size_t word_length, size_t most_symbols)
        : words(stretch_words(words_left)), symbols(words * word_length),
          d_reciprocal(static_cast<int64_t>(static_cast<double>(int64_t{1} << fraction_bits) /
                                            static_cast<double>(most_symbols)))
    {
    }

    /// At most `amount` over the symbols that a lane has left, and near it. The quotient must be
    /// below 2^23. The lanes share one division, which none of them has to wait for.
    int64_t per_symbol(int64_t amount) const { return (amount * d_reciprocal) >> fraction_bits; }

    const size_t words;
    const size_t symbols;

private:
    static constexpr int fraction_bits = 40;

    int64_t d_reciprocal; // rounded down
};

} // namespace gr::shaping
