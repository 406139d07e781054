// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/bits.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/bits.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr uint64_t lowest_bits = 0x0101010101010101U;

#if HWY_TARGET != HWY_SCALAR
using byte_tag = hn::CappedTag<uint8_t, 64>;

// Masks count from the lowest bit, so the order within each group of 8 lanes is turned round.
HWY_INLINE hn::Vec<byte_tag> reverse_eights(hn::Vec<byte_tag> v)
{
    alignas(16) static constexpr uint8_t order[16] = {7,  6,  5,  4,  3,  2,  1, 0,
                                                      15, 14, 13, 12, 11, 10, 9, 8};
    return hn::TableLookupBytes(v, hn::LoadDup128(byte_tag(), order));
}
#endif

bool pack_high(const uint8_t* HWY_RESTRICT bytes, size_t count, uint8_t* HWY_RESTRICT bits)
{
    size_t i = 0;
    bool clean = true;
#if HWY_TARGET != HWY_SCALAR
    const byte_tag d;
    const auto one = hn::Set(d, 1);
    auto seen = one;
#pragma GCC unroll 4
    for (const size_t whole = count - count % hn::Lanes(d); i < whole; i += hn::Lanes(d)) {
        const auto v = hn::LoadU(d, bytes + i);
        seen = hn::Or(seen, v);
        hn::StoreMaskBits(d, hn::TestBit(reverse_eights(v), one), bits + i / 8);
    }
    clean = hn::AllTrue(d, hn::Eq(seen, one));
#endif
    // One multiplication gathers the lowest bits of 8 bytes in the top byte.
    constexpr uint64_t gather = 0x8040201008040201U;
    for (; i < count; i += 8) {
        uint64_t eight = 0;
        if (count - i >= 8)
            eight = load_little(bytes + i);
        else
            std::memcpy(&eight, bytes + i, count - i);
        clean &= (eight & ~lowest_bits) == 0;
        bits[i / 8] = static_cast<uint8_t>((eight & lowest_bits) * gather >> 56);
    }
    return clean;
}

void unpack_high(const uint8_t* HWY_RESTRICT bits, size_t count, uint8_t* HWY_RESTRICT bytes)
{
    size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
    const byte_tag d;
    const auto one = hn::Set(d, 1);
#pragma GCC unroll 4
    for (const size_t whole = count - count % hn::Lanes(d); i < whole; i += hn::Lanes(d)) {
        const auto v = hn::IfThenElseZero(hn::LoadMaskBits(d, bits + i / 8), one);
        hn::StoreU(reverse_eights(v), d, bytes + i);
    }
#endif
    for (; i < count; i += 8) {
        const uint64_t eight = bits[i / 8] * 0x8040201008040201U >> 7 & lowest_bits;
        if (count - i >= 8)
            store_little(bytes + i, eight);
        else
            std::memcpy(bytes + i, &eight, count - i);
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(pack_high);
HWY_EXPORT(unpack_high);

bool pack_high_first(const uint8_t* bytes, size_t count, uint8_t* bits)
{
    return HWY_DYNAMIC_DISPATCH(pack_high)(bytes, count, bits);
}

void unpack_high_first(const uint8_t* bits, size_t count, uint8_t* bytes)
{
    HWY_DYNAMIC_DISPATCH(unpack_high)(bits, count, bytes);
}

} // namespace gr::shaping
#endif
