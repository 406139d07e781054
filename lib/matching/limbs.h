// SPDX-License-Identifier: GPL-3.0-or-later
// A block's bits as one large number: 64-bit limbs, lowest first, as GMP's mpn functions take.
#pragma once

#include "matching/bits.h"

#include <gmp.h>

#include <algorithm>
#include <type_traits>

namespace gr::shaping
{

static_assert(std::is_same_v<mp_limb_t, uint64_t>, "a 64-bit system is needed");

/// Fills `size` limbs, which must hold m bits, with the number that the bits spell.
inline void limbs_from_bits(const uint8_t* bits, size_t m, uint64_t* limbs, size_t size)
{
    for (size_t i = 0; i < size; ++i) {
        const size_t end = m - std::min(m, 64 * i);
        limbs[i] = end >= 64 ? read_bits(bits, end - 64, 32) << 32 | read_bits(bits, end - 32, 32)
                             : read_bits(bits, 0, end);
    }
}

/// Writes the lowest m bits of the number. False if it has more.
inline bool bits_from_limbs(const uint64_t* limbs, size_t size, uint8_t* bits, size_t m)
{
    bool fits = true;
    for (size_t i = size; i-- > 0;) {
        const size_t end = m - std::min(m, 64 * i);
        const size_t width = std::min<size_t>(end, 64);
        fits &= width == 64 || limbs[i] >> width == 0;
        if (width > 0)
            write_bits(bits, end - width, width, limbs[i]);
    }
    return fits;
}

} // namespace gr::shaping
