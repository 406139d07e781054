// SPDX-License-Identifier: GPL-3.0-or-later
// The fast paths of tree_code. They take four words a turn: four indices are at most 64 bits and
// start on a whole or half byte, so one load or store moves them.
#include "matching/b2b/tree_code.h"
#include "matching/bits.h"
#include "matching/mapping.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/b2b/tree_kernels.cc"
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
HWY_NOINLINE cursor write_spans(const tree_code& code, const frame& size, const uint8_t* bits,
                                uint8_t* symbols)
{
    const uint64_t* patterns = code.patterns.data();
    const uint8_t* lengths = code.short_lengths.data();
    const size_t width = code.width;
    cursor at;
    while (at.symbol + Span <= size.n) {
        const size_t storable = (size.n - Span - at.symbol) / code.longest + 1;
        const size_t count = std::min(sure_words(code, size, at), storable / 4 * 4);
        if (count == 0)
            break;
        for (const size_t end = at.bit + count * width; at.bit < end; at.bit += 4 * width) {
            __builtin_prefetch(symbols + at.symbol + 1024, 1);
            uint64_t window = load_big(bits + at.bit / 8) << at.bit % 8;
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i) {
                const size_t index = window >> (64 - width);
                window <<= width;
                expand<Span>(patterns + index, symbols + at.symbol);
                at.symbol += lengths[index];
            }
        }
    }
    return at;
}

cursor write_words(const tree_code& code, const frame& size, const uint8_t* bits, uint8_t* symbols)
{
    if (code.longest <= 16)
        return write_spans<16>(code, size, bits, symbols);
    if (code.longest <= 32)
        return write_spans<32>(code, size, bits, symbols);
    return write_spans<64>(code, size, bits, symbols);
}

// The lowest bits of Span symbols, the first lowest.
template <size_t Span>
HWY_INLINE uint64_t peek(const uint8_t* symbols)
{
    uint64_t window = 0;
#if HWY_TARGET == HWY_SCALAR
    for (size_t i = 0; i < Span; i += 8)
        window |= (load_little(symbols + i) & 0x0101010101010101U) * 0x0102040810204080U >> 56 << i;
#else
    const hn::CappedTag<uint8_t, 32> d; // wider loads would mostly cross a cache line
#pragma GCC unroll 4
    for (size_t i = 0; i < Span; i += hn::Lanes(d)) {
        uint64_t part = 0;
        hn::StoreMaskBits(d, hn::TestBit(hn::LoadU(d, symbols + i), hn::Set(d, 1)),
                          reinterpret_cast<uint8_t*>(&part));
        window |= part << i;
    }
#endif
    return window;
}

// A finder returns the index of the word at `at`, and moves past it. It may peek at 64 symbols from
// any symbol of the word.
template <size_t FirstBits, class Key>
struct table_finder {
    explicit table_finder(const tree_code& code)
        : keys(std::get<std::vector<Key>>(code.keys).data()), entries(code.entries.data())
    {
    }
    HWY_INLINE size_t operator()(const uint8_t*& at) const
    {
        const uint64_t window = peek<16 * sizeof(Key)>(at); // more than a key can reach
        const size_t key = keys[window % (size_t{1} << FirstBits)];
        const tree_code::entry& entry = entries[key ^ (window >> FirstBits & (key ^ (key - 1)))];
        at += entry.length;
        return entry.index;
    }
    const Key* keys;
    const tree_code::entry* entries;
};

// Steps from one rare symbol to the next.
struct run_finder {
    explicit run_finder(const tree_code& code) : code(code) {}
    HWY_INLINE size_t operator()(const uint8_t*& at) const
    {
        size_t index = 0;
        for (size_t base = 0; base < code.words[index].length; base += 64) {
            uint64_t rare = peek<64>(at + base) ^ -uint64_t{code.common};
            for (; rare != 0; rare &= rare - 1) {
                const size_t position = base + __builtin_ctzll(rare);
                if (position >= code.words[index].length)
                    break;
                index = code.child(index, position);
            }
        }
        at += code.words[index].length;
        return index;
    }
    const tree_code& code;
};

// Words that each lane finds before they are joined into bits.
constexpr size_t stretch = 256;

// Appends `count` indices, a multiple of four, to a block's bits.
HWY_INLINE void join(const uint16_t* indices, size_t count, size_t width, uint8_t* bits, size_t bit)
{
    uint64_t turns[stretch / 4];
    for (size_t i = 0; i < count / 4; ++i) { // the compiler makes vectors of this
        uint64_t four = load_little(reinterpret_cast<const uint8_t*>(indices + 4 * i));
        four = (four & 0x0000FFFF0000FFFFU) << width | (four >> 16 & 0x0000FFFF0000FFFFU);
        turns[i] = ((four & UINT32_MAX) << 2 * width | four >> 32) << (64 - 4 * width);
    }
    if (width % 2 == 0) {
#pragma GCC unroll 4
        for (size_t i = 0; i < count / 4; ++i)
            store_big(bits + bit / 8 + i * (width / 2), turns[i]);
        return;
    }
    for (size_t i = 0; i < count / 4; ++i, bit += 4 * width) // every other turn starts mid-byte
        store_big(bits + bit / 8, uint64_t{bits[bit / 8]} << 56 | turns[i] >> bit % 8);
}

// A word cannot be found before the previous one has ended. Lanes blocks therefore advance in
// step, which fills the wait for one table look-up with the others'. No peek may pass `end`.
template <size_t Lanes, class Finder>
HWY_NOINLINE void read_lanes(const tree_code& code, const frame& size, reading* blocks,
                             const uint8_t* end)
{
    const Finder find(code);
    uint16_t indices[Lanes][stretch];
    for (;;) {
        const uint8_t* at[Lanes];
        cursor furthest = blocks[0].at;
        for (size_t i = 0; i < Lanes; ++i) {
            at[i] = blocks[i].symbols + blocks[i].at.symbol;
            furthest.symbol = std::max(furthest.symbol, blocks[i].at.symbol);
        }
        const size_t peekable = std::max<ptrdiff_t>(end - at[Lanes - 1] - 64, 0) / code.longest;
        const size_t count =
            std::min({stretch, sure_words(code, size, furthest), peekable / 4 * 4});
        if (count == 0)
            return;
        for (size_t turn = 0; turn < count; turn += 4) {
#pragma GCC unroll 8
            for (const uint8_t* next : at)
                __builtin_prefetch(next + 384);
            for (size_t word = turn; word < turn + 4; ++word)
#pragma GCC unroll 8
                for (size_t i = 0; i < Lanes; ++i) {
                    indices[i][word] = static_cast<uint16_t>(find(at[i]));
                    asm("" : "+r"(at[i])); // or GCC would shuffle the pointers through a vector
                }
        }
        for (size_t i = 0; i < Lanes; ++i) {
            join(indices[i], count, code.width, blocks[i].bits, furthest.bit);
            blocks[i].at = {furthest.bit + count * code.width,
                            static_cast<size_t>(at[i] - blocks[i].symbols)};
        }
    }
}

// Takes the blocks in groups of Lanes, and then what each group left over in smaller ones.
template <size_t Lanes, class Finder>
void read_groups(const tree_code& code, const frame& size, reading* blocks, size_t count)
{
    for (size_t i = 0; i + Lanes <= count; i += Lanes)
        read_lanes<Lanes, Finder>(code, size, blocks + i, blocks[count - 1].symbols + size.n);
    if constexpr (Lanes > 1)
        read_groups<Lanes / 2, Finder>(code, size, blocks, count);
}

HWY_INLINE bool all_binary(const uint8_t* symbols, size_t count)
{
    uint8_t seen = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) // the compiler makes vectors of this
        seen |= symbols[i];
    return seen <= 1;
}

void read_words(const tree_code& code, const frame& size, reading* blocks, size_t count)
{
    using few = table_finder<tree_code::few_bits, uint16_t>;
    using many = table_finder<tree_code::many_bits, uint16_t>;
    using wide = table_finder<tree_code::many_bits, uint32_t>;
    if (code.first_bits == 0)
        read_groups<1, run_finder>(code, size, blocks, count);
    else if (code.first_bits == tree_code::few_bits)
        read_groups<max_batch, few>(code, size, blocks, count);
    else if (std::holds_alternative<std::vector<uint16_t>>(code.keys))
        read_groups<max_batch, many>(code, size, blocks, count);
    else
        read_groups<max_batch, wide>(code, size, blocks, count);
    for (size_t i = 0; i < count; ++i)
        blocks[i].valid = all_binary(blocks[i].symbols, size.n);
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

void tree_code::read_ahead(const frame& size, reading* blocks, size_t count) const
{
    HWY_DYNAMIC_DISPATCH(read_words)(*this, size, blocks, count);
}

} // namespace gr::shaping
#endif
