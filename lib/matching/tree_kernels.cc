// SPDX-License-Identifier: GPL-3.0-or-later
// The fast paths of tree_code. They take four words a turn: four indices are at most 64 bits and
// start on a whole or half byte, so one load or store moves them.
#include "matching/bits.h"
#include "matching/mapping.h"
#include "matching/tree_code.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/tree_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

// How many more words, in whole turns, the frame admits even if all are the longest. A binary
// tail takes one symbol a bit.
HWY_INLINE size_t sure_words(const tree_code& code, const frame& size, cursor at)
{
    const bool guarded = size.guard != nullptr;
    const size_t spare = size.n - at.symbol - (guarded ? size.m - at.bit : 0);
    const size_t risk = code.longest - (guarded ? code.width : 0);
    const size_t words = (size.m - at.bit) / code.width;
    return (words * risk <= spare ? words : spare / risk) / 4 * 4;
}

// Turns the first Span bits of a pattern into Span bytes.
template <size_t Span>
HWY_INLINE void expand(const uint64_t* pattern, uint8_t* out)
{
    const auto* bits = reinterpret_cast<const uint8_t*>(pattern);
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < Span / 8; ++i)
        store_big(out + 8 * i, bits[i] * 0x8040201008040201U >> 7 & 0x0101010101010101U);
#else
    const hn::CappedTag<uint8_t, Span> d;
    for (size_t i = 0; i < Span; i += hn::Lanes(d))
        hn::StoreU(hn::IfThenElseZero(hn::LoadMaskBits(d, bits + i / 8), hn::Set(d, 1)), d,
                   out + i);
#endif
}

// Each word is stored as Span symbols; the next one overwrites the excess.
template <size_t Span>
HWY_INLINE cursor write_spans(const tree_code& code, const frame& size, const uint8_t* bits,
                              uint8_t* symbols)
{
    const uint64_t* patterns = code.patterns.data();
    const uint8_t* lengths = code.short_lengths.data();
    const size_t width = code.width;
    const size_t end = size.m - size.m % (4 * width);
    const auto last_store = static_cast<ptrdiff_t>(size.n - 3 * code.longest - Span);
    // The last position at which the frame admits a whole turn rises by a fixed step.
    const auto step = static_cast<ptrdiff_t>(size.guard != nullptr ? 4 * width : 0);
    auto last = static_cast<ptrdiff_t>(size.n - 4 * code.longest - (step != 0 ? size.m - step : 0));
    size_t bit = 0;
    ptrdiff_t symbol = 0;
    for (; bit < end && symbol <= last && symbol <= last_store; bit += 4 * width) {
        uint64_t window = load_big(bits + bit / 8) << bit % 8;
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) {
            const size_t index = window >> (64 - width);
            window <<= width;
            expand<Span>(patterns + index, symbols + symbol);
            symbol += lengths[index];
        }
        last += step;
    }
    return {bit, static_cast<size_t>(symbol)};
}

cursor write_words(const tree_code& code, const frame& size, const uint8_t* bits, uint8_t* symbols)
{
    if (code.longest <= 16)
        return write_spans<16>(code, size, bits, symbols);
    if (code.longest <= 32)
        return write_spans<32>(code, size, bits, symbols);
    return write_spans<64>(code, size, bits, symbols);
}

// At least 57 packed symbols from `position` on, the first lowest.
HWY_INLINE uint64_t peek(const uint8_t* packed, size_t position)
{
    return load_little(packed + position / 8) >> position % 8;
}

// A finder returns the index of the word at `position`, and moves past it.
template <size_t FirstBits>
struct table_finder {
    explicit table_finder(const tree_code& code)
        : links(code.links.data()), entries(code.entries.data())
    {
    }
    HWY_INLINE size_t operator()(const uint8_t* packed, size_t& position) const
    {
        const uint64_t window = peek(packed, position);
        const tree_code::link& link = links[window % (size_t{1} << FirstBits)];
        const tree_code::entry& entry = entries[link.offset + (window >> FirstBits & link.mask)];
        position += entry.length;
        return entry.index;
    }
    const tree_code::link* links;
    const tree_code::entry* entries;
};

// Steps from one rare symbol to the next.
struct run_finder {
    explicit run_finder(const tree_code& code) : code(code) {}
    HWY_INLINE size_t operator()(const uint8_t* packed, size_t& position) const
    {
        constexpr size_t reach = 56;
        size_t index = 0;
        for (size_t base = 0; base < code.words[index].length; base += reach) {
            uint64_t rare = peek(packed, position + base) ^ -uint64_t{code.common};
            for (rare &= (uint64_t{1} << reach) - 1; rare != 0; rare &= rare - 1) {
                const size_t at = base + __builtin_ctzll(rare);
                if (at >= code.words[index].length)
                    break;
                index = code.child(index, at);
            }
        }
        position += code.words[index].length;
        return index;
    }
    const tree_code& code;
};

// Words that each lane finds before they are joined into bits.
constexpr size_t stretch = 256;

// Appends `count` indices, a multiple of four, to a block's bits.
HWY_INLINE void join(const uint16_t* indices, size_t count, size_t width, uint8_t* bits, size_t bit)
{
    uint64_t recent = bits[bit / 8] >> 4; // a turn may have to store half a byte again
    for (size_t i = 0; i < count; i += 4, bit += 4 * width) {
        uint64_t four = load_little(reinterpret_cast<const uint8_t*>(indices + i));
        four = (four & 0x0000FFFF0000FFFFU) << width | (four >> 16 & 0x0000FFFF0000FFFFU);
        recent = (recent << 2 * width | (four & UINT32_MAX)) << 2 * width | four >> 32;
        store_big(bits + bit / 8, recent << (64 - 4 * width - bit % 8));
    }
}

// A word cannot be found before the previous one has ended. Lanes blocks therefore advance in
// step, which fills the wait for one table look-up with the others'. Block i's symbols start at
// bit i * spacing of `packed`.
template <size_t Lanes, class Finder>
HWY_NOINLINE void read_lanes(const tree_code& code, const frame& size, reading* blocks,
                             const uint8_t* packed, size_t spacing)
{
    const Finder find(code);
    uint16_t indices[Lanes][stretch];
    for (;;) {
        size_t position[Lanes];
        cursor furthest = blocks[0].at;
        for (size_t i = 0; i < Lanes; ++i) {
            position[i] = i * spacing + blocks[i].at.symbol;
            furthest.symbol = std::max(furthest.symbol, blocks[i].at.symbol);
        }
        const size_t count = std::min(stretch, sure_words(code, size, furthest));
        if (count == 0)
            return;
        for (size_t word = 0; word < count; ++word)
#pragma GCC unroll 8
            for (size_t i = 0; i < Lanes; ++i)
                indices[i][word] = static_cast<uint16_t>(find(packed, position[i]));
        for (size_t i = 0; i < Lanes; ++i) {
            join(indices[i], count, code.width, blocks[i].bits, furthest.bit);
            blocks[i].at = {furthest.bit + count * code.width, position[i] - i * spacing};
        }
    }
}

// Takes the blocks in groups of Lanes, and then what each group left over in smaller ones.
template <size_t Lanes, class Finder>
void read_groups(const tree_code& code, const frame& size, reading* blocks, size_t count,
                 const uint8_t* packed, size_t stride)
{
    for (size_t i = 0; i + Lanes <= count; i += Lanes)
        read_lanes<Lanes, Finder>(code, size, blocks + i, packed + i * stride, 8 * stride);
    if constexpr (Lanes > 1)
        read_groups<Lanes / 2, Finder>(code, size, blocks, count, packed, stride);
}

void read_words(const tree_code& code, const frame& size, reading* blocks, size_t count,
                const uint8_t* packed, size_t stride)
{
    if (code.first_bits == tree_code::few_bits)
        read_groups<decode_batch, table_finder<tree_code::few_bits>>(code, size, blocks, count,
                                                                     packed, stride);
    else if (code.first_bits == tree_code::many_bits)
        read_groups<decode_batch, table_finder<tree_code::many_bits>>(code, size, blocks, count,
                                                                      packed, stride);
    else
        read_groups<1, run_finder>(code, size, blocks, count, packed, stride);
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(write_words);
HWY_EXPORT(read_words);

cursor tree_code::write_ahead(const frame& size, const uint8_t* bits, uint8_t* symbols,
                              uint64_t* /*scratch*/) const
{
    if (patterns.empty())
        return {};
    return HWY_DYNAMIC_DISPATCH(write_words)(*this, size, bits, symbols);
}

void tree_code::read_ahead(const frame& size, reading* blocks, size_t count,
                           uint64_t* scratch) const
{
    auto* packed = reinterpret_cast<uint8_t*>(scratch);
    const size_t stride = padded_bytes(size.n);
    for (size_t i = 0; i < count; ++i)
        blocks[i].valid = pack_low_first(blocks[i].symbols, size.n, packed + i * stride);
    HWY_DYNAMIC_DISPATCH(read_words)(*this, size, blocks, count, packed, stride);
}

} // namespace gr::shaping
#endif
