// SPDX-License-Identifier: GPL-3.0-or-later
// The fast path of counted_code. Each phrase of a word waits for two table look-ups, so several
// words are spelled side by side and then copied into the block for as long as it admits them.
#include "matching/b2b/counted_code.h"
#include "matching/bits.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/b2b/counted_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

// The last entry of a row that is not above `rest`.
template <size_t Stride>
HWY_INLINE size_t find_phrase(const int64_t* row, int64_t rest)
{
    const hn::CappedTag<int64_t, 8> d;
    size_t found = 0;
    if (hn::Lanes(d) < 4) {
        for (size_t half = Stride / 2; half > 0; half /= 2)
            found += half & -static_cast<size_t>(row[found + half] <= rest);
        return found;
    }
    // Halves down to two vectors, which are then compared whole.
    const size_t span = 2 * hn::Lanes(d);
    for (size_t half = Stride / 2; half >= span; half /= 2)
        found += half & -static_cast<size_t>(row[found + half] <= rest);
    const auto index = hn::Set(d, rest);
    return found + span - 1 - hn::CountTrue(d, hn::Gt(hn::LoadU(d, row + found), index)) -
           hn::CountTrue(d, hn::Gt(hn::LoadU(d, row + found + span / 2), index));
}

template <size_t Stride>
cursor write_lanes(const counted_code& code, const frame& size, const uint8_t* bits,
                   uint8_t* symbols, uint8_t* spelled)
{
    constexpr size_t lanes = counted_code::lanes;
    const phrase_table& table = *code.counts->phrases;
    const int64_t* before = table.before.data();
    const uint8_t* lengths = table.lengths.data();
    const uint64_t* phrases = table.symbols.data();
    const int64_t* costs = table.costs.data();
    const int64_t window = code.counts->window;
    const size_t width = code.width;
    const size_t spacing = code.lane_bytes();
    cursor at;
    while (at.bit + 2 * width <= size.m) {
        int64_t rest[lanes];
        int64_t left[lanes];
        uint8_t* end[lanes];
        for (size_t i = 0; i < lanes; ++i) {
            const size_t bit = std::min(at.bit + i * width, size.m - width);
            rest[i] = static_cast<int64_t>(read_bits(bits, bit, width));
            left[i] = code.budget;
            end[i] = spelled + i * spacing;
        }
        // A finished lane idles on rows whose phrases have no symbols.
        // Unrolled, or with std::max, GCC moves this arithmetic into vector registers and back.
        for (int64_t busy = -1; busy < 0;) {
            busy = 0;
#pragma GCC unroll 1
            for (size_t i = 0; i < lanes; ++i) {
                const size_t row = left[i] * Stride;
                const size_t phrase = find_phrase<Stride>(before + row, rest[i]);
                const int64_t after = left[i] - costs[phrase];
                uint8_t* out = end[i];
                rest[i] -= before[row + phrase];
                left[i] = after & ~(after >> 63);
                busy |= window - after;
                end[i] = out + lengths[row + phrase];
                store_little(out, phrases[phrase]);
            }
        }
        for (size_t i = 0; i < lanes; ++i) {
            const uint8_t* word = spelled + i * spacing;
            const size_t count = end[i] - word;
            if (!size.admits(at, width, code.longest) || at.symbol + count + 64 > size.n)
                return at;
            for (size_t done = 0; done < count; done += 64)
                std::memcpy(symbols + at.symbol + done, word + done, 64);
            at.symbol += count;
            at.bit += width;
        }
    }
    return at;
}

cursor write_counted(const counted_code& code, const frame& size, const uint8_t* bits,
                     uint8_t* symbols, uint8_t* spelled)
{
    const size_t stride = code.counts->phrases->stride;
    const auto write = stride == 16    ? write_lanes<16>
                       : stride == 32  ? write_lanes<32>
                       : stride == 64  ? write_lanes<64>
                       : stride == 128 ? write_lanes<128>
                                       : write_lanes<256>;
    return write(code, size, bits, symbols, spelled);
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(write_counted);

cursor counted_code::write_ahead(const frame& size, const uint8_t* bits, uint8_t* symbols,
                                 uint64_t* scratch) const
{
    return HWY_DYNAMIC_DISPATCH(write_counted)(*this, size, bits, symbols,
                                               reinterpret_cast<uint8_t*>(scratch));
}

} // namespace gr::shaping
#endif
