// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/mapping.h"

namespace gr::shaping
{

/// Constant composition distribution matching by arithmetic coding in 64 bits, in time linear in n.
///
/// The m bits are the point x = 0.b1 b2 ... bm. Starting from [0, 1), each step splits an interval
/// of R units, 2^62 <= R < 2^63, among the N symbols that are left: with q = ceil(R / N), a symbol
/// of which c are left gets q * c units, and the last is cut off at R. The encoder follows the part
/// that holds x. The decoder follows the symbols and takes the first point of the final interval.
///
/// Every input comes back:
///  1. The parts tile the interval and none is empty, since q * (N - 1) < R. So x lies in the final
///     interval of exactly one sequence, and that sequence has the composition.
///  2. A step keeps at most q c / R <= (c / N) (1 + N / 2^62) of the width. The factors c / N
///     multiply to 1 / T, where T is the number of sequences. So a final interval is at most
///     exp(n^2 / 2^62) / T wide.
///  3. The design takes m <= log2(T) - n^2 / 2^61, which makes that at most 2^-m. The half-open
///     interval then holds no point besides x.
/// As n <= 2^24, the margin is below 2^-13 bit, so m is floor(log2(T)) or one less. With a single
/// rare symbol among a power of two, every division is exact and no margin is needed.
class ccdm final : public mapping
{
public:
    explicit ccdm(const tables& from);

    size_t scratch_words(size_t blocks) const override;
    status encode(const uint8_t* bits, uint8_t* symbols, uint64_t* scratch) const override;
    status decode(const uint8_t* symbols, uint8_t* bits, uint64_t* scratch) const override;

private:
    template <size_t Size>
    void encode_as(const uint8_t* bits, uint8_t* symbols) const;
    template <size_t Size>
    status decode_as(const uint8_t* symbols, uint8_t* bits, uint64_t* digits) const;

    std::vector<size_t> d_composition;
    size_t d_digits; // 32-bit digits that hold the final interval's start
};

} // namespace gr::shaping
