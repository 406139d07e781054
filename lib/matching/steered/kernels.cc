// SPDX-License-Identifier: GPL-3.0-or-later
// The loops over words. They use no vectors, but on AVX2 they get its shifts and its count of
// zeros.
#include "matching/steered/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "matching/steered/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2 && !defined(__clang__)
#pragma GCC target("lzcnt")
#endif
namespace gr::shaping::HWY_NAMESPACE
{

// Up to this many lanes fit in registers, and wait for each division rather than for the divider.
constexpr size_t few_lanes = 4;

template <class Lane>
size_t most_symbols(const Lane* lanes, size_t count)
{
    size_t most = 0;
    for (size_t i = 0; i < count; ++i)
        most = std::max(most, lanes[i].symbols);
    return most;
}

// A stretch in lanes that all have a code. A word waits for a division and two look-ups, in which
// time the other lanes have their turn.
template <size_t Length, size_t Count>
HWY_FLATTEN void write_shaped(const ladder& codes, lane_writer* __restrict lanes, size_t words)
{
    const size_t round = std::min(words, round_words);
    for (size_t done = 0; done < words; done += round) {
        for (size_t word = 0; word < round; ++word) {
            std::array<size_t, Count> slot{};
#pragma GCC unroll 8
            for (size_t i = 0; i < Count; ++i)
                slot[i] = Count <= few_lanes ? lanes[i].exact_slot() : lanes[i].likely_slot();
#pragma GCC unroll 8
            for (size_t i = 0; i < Count; ++i)
                lanes[i].write_word<Length>(codes, slot[i]);
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < Count; ++i)
            lanes[i].refill();
    }
}

template <size_t Length>
HWY_FLATTEN void write_length(const ladder& codes, lane_writer* lanes, size_t count, size_t words)
{
    constexpr std::array<decltype(&write_shaped<Length, 1>), max_lanes> in_step = {
        write_shaped<Length, 1>, write_shaped<Length, 2>, write_shaped<Length, 3>,
        write_shaped<Length, 4>, write_shaped<Length, 5>, write_shaped<Length, 6>,
        write_shaped<Length, 7>, write_shaped<Length, 8>};
    size_t symbols = most_symbols(lanes, count);
    while (words > 0) {
        const stretch next(words, Length, symbols);
        bool all_shaped = true;
        for (size_t i = 0; i < count; ++i) {
            lanes[i].steer(codes, next);
            all_shaped &= lanes[i].code != nullptr;
        }
        if (all_shaped) {
            in_step[count - 1](codes, lanes, next.words);
        } else {
            for (size_t i = 0; i < count; ++i) {
                if (lanes[i].code != nullptr)
                    write_shaped<Length, 1>(codes, &lanes[i], next.words);
                else
                    lanes[i].write_unshaped(codes, next.words);
            }
        }
        words -= next.words;
        symbols -= next.symbols;
    }
}

void write_steered(const ladder& codes, lane_writer* lanes, size_t count, size_t words)
{
    constexpr std::array loops = {write_length<1>, write_length<2>, write_length<4>,
                                  write_length<8>};
    loops[__builtin_ctzll(codes.word_length)](codes, lanes, count, words);
}

// Reading waits only for one product a word, so the lanes take turns by whole stretches. Nothing
// else points to the lanes, and saying so keeps one in registers while its limbs are written.
template <size_t Length, size_t Round>
HWY_NOINLINE HWY_FLATTEN void read_stretch(const ladder& __restrict codes,
                                           lane_reader* __restrict lanes, size_t count,
                                           size_t words)
{
    for (size_t i = 0; i < count; ++i) {
        lane_reader& one = lanes[i];
        if (one.code == nullptr) {
            one.read_unshaped(codes, words);
            continue;
        }
        for (size_t done = 0; done < words; done += Round) {
            uint64_t moved = 0;
#pragma GCC unroll 4
            for (size_t word = 0; word < Round; ++word)
                moved += one.read_word<Length>(codes);
            one.add(moved);
            one.refill();
        }
    }
}

// Whether a byte has more bits than a symbol, which the words' numbers do not show.
bool has_wide_symbol(const ladder& codes, const uint8_t* symbols, size_t count)
{
    uint8_t seen = 0;
    for (size_t i = 0; i < count; ++i)
        seen |= symbols[i];
    return (seen >> codes.symbol_bits) != 0;
}

template <size_t Length>
HWY_FLATTEN void read_length(const ladder& codes, lane_reader* lanes, size_t count, size_t words)
{
    for (size_t i = 0; i < count; ++i)
        if (has_wide_symbol(codes, lanes[i].in, words * Length))
            lanes[i].flaws = 1;
    size_t symbols = most_symbols(lanes, count);
    while (words > 0) {
        const stretch next(words, Length, symbols);
        for (size_t i = 0; i < count; ++i)
            lanes[i].steer(codes, next);
        if (next.words == 1)
            read_stretch<Length, 1>(codes, lanes, count, 1);
        else if (next.words == 2)
            read_stretch<Length, 2>(codes, lanes, count, 2);
        else
            read_stretch<Length, round_words>(codes, lanes, count, next.words);
        words -= next.words;
        symbols -= next.symbols;
    }
}

void read_steered(const ladder& codes, lane_reader* lanes, size_t count, size_t words)
{
    constexpr std::array loops = {read_length<1>, read_length<2>, read_length<4>, read_length<8>};
    loops[__builtin_ctzll(codes.word_length)](codes, lanes, count, words);
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(write_steered);
HWY_EXPORT(read_steered);

void write_words(const ladder& codes, lane_writer* lanes, size_t count, size_t words)
{
    HWY_DYNAMIC_DISPATCH(write_steered)(codes, lanes, count, words);
}

void read_words(const ladder& codes, lane_reader* lanes, size_t count, size_t words)
{
    HWY_DYNAMIC_DISPATCH(read_steered)(codes, lanes, count, words);
}

} // namespace gr::shaping
#endif
