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

// A word waits for a division and two look-ups, in which time the other lanes have their turn.
template <size_t Length, size_t Count>
HWY_FLATTEN void write_lanes(const ladder& codes, lane_writer* lanes, size_t words)
{
    std::array<lane_writer, Count> own; // which no symbol can overwrite, so it stays in registers
    std::copy_n(lanes, Count, own.begin());
    const size_t round = std::min(words, round_words);
    for (size_t done = 0; done < words; done += round) {
        for (size_t i = 0; i < round; ++i) {
#pragma GCC unroll 4
            for (lane_writer& one : own)
                one.write_word<Length>(codes);
        }
#pragma GCC unroll 4
        for (lane_writer& one : own)
            one.refill();
    }
    std::copy_n(own.begin(), Count, lanes);
}

template <size_t Length>
void write_length(const ladder& codes, lane_writer* lanes, size_t count, size_t words)
{
    constexpr std::array loops = {write_lanes<Length, 1>, write_lanes<Length, 2>,
                                  write_lanes<Length, 3>, write_lanes<Length, 4>};
    loops[count - 1](codes, lanes, words);
}

void write_steered(const ladder& codes, lane_writer* lanes, size_t count, size_t words)
{
    constexpr std::array loops = {write_length<1>, write_length<2>, write_length<4>,
                                  write_length<8>};
    loops[__builtin_ctzll(codes.word_length)](codes, lanes, count, words);
}

// Reading waits only for one product a word, so two lanes are enough.
template <size_t Length, size_t Count>
HWY_FLATTEN void read_lanes(lane_reader* lanes, size_t words)
{
    std::array<lane_reader, Count> own;
    std::copy_n(lanes, Count, own.begin());
    for (size_t done = 0; done < words; done += round_words) {
#pragma GCC unroll 2
        for (lane_reader& one : own) {
            uint64_t moved = 0;
#pragma GCC unroll 4
            for (size_t i = 0; i < round_words; ++i)
                moved += i < words ? one.read_word<Length>() : 0;
            one.add(moved);
            one.refill();
        }
    }
    std::copy_n(own.begin(), Count, lanes);
}

template <size_t Length>
void read_length(lane_reader* lanes, size_t count, size_t words)
{
    for (; count >= 2; count -= 2, lanes += 2)
        read_lanes<Length, 2>(lanes, words);
    if (count == 1)
        read_lanes<Length, 1>(lanes, words);
}

void read_steered(const ladder& codes, lane_reader* lanes, size_t count, size_t words)
{
    constexpr std::array loops = {read_length<1>, read_length<2>, read_length<4>, read_length<8>};
    loops[__builtin_ctzll(codes.word_length)](lanes, count, words);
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
