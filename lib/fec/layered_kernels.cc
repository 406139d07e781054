// SPDX-License-Identifier: GPL-3.0-or-later
// Inside, a belief is negative for 1, so that a check's parity is the XOR of its sign bits.
#include "aligned.h"
#include "fec/layered.h"

#include <algorithm>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fec/layered_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

using decoder = layered_decoder;
constexpr size_t width = decoder::width;
constexpr size_t lanes = graph::lanes;

constexpr hn::CappedTag<int8_t, width> d;
constexpr hn::CappedTag<uint8_t, width> du;
using signed_vec = hn::Vec<decltype(d)>;
using unsigned_vec = hn::Vec<decltype(du)>;
constexpr size_t piece = hn::MaxLanes(d);
constexpr size_t pieces = width / piece; // vectors in a step

// Loads once. GCC would repeat the load in each instruction that uses the value.
HWY_INLINE signed_vec fetch(const int8_t* from)
{
    auto value = hn::LoadU(d, from);
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
    asm("" : "+v"(value.raw));
#endif
    return value;
}

HWY_INLINE unsigned_vec magnitude(signed_vec v)
{
    return hn::BitCast(du, hn::Abs(v));
}

HWY_INLINE unsigned_vec correction(const decoder& code, unsigned_vec x)
{
    const auto index = hn::Min(x, hn::Set(du, 15));
#if HWY_TARGET == HWY_SCALAR
    return hn::Set(du, code.correction[hn::GetLane(index)]);
#else
    return hn::TableLookupBytes(hn::LoadDup128(du, code.correction.data()), index);
#endif
}

// The magnitude of the sum of two bits, where low <= high.
HWY_INLINE unsigned_vec box_plus(const decoder& code, unsigned_vec low, unsigned_vec high)
{
    return hn::SaturatedSub(hn::Add(low, correction(code, hn::SaturatedAdd(low, high))),
                            correction(code, hn::Sub(high, low)));
}

// The check-node update, for a vector of checks. Only in a Sparse check is the
// second least certain bit worth a message of its own.
template <bool Sparse>
struct check_nodes {
    // An implicit constructor would not be compiled for the vectors' instruction set.
    HWY_INLINE check_nodes() {} // NOLINT(modernize-use-equals-default)

    HWY_INLINE void reset()
    {
        least = second = third = hn::Set(du, 127);
        parity = hn::Zero(d);
    }

    HWY_INLINE void add_input(signed_vec value)
    {
        const auto size = magnitude(value);
        third = hn::Min(third, hn::Max(second, size));
        second = hn::Min(second, hn::Max(least, size));
        least = hn::Min(least, size);
        parity = hn::Xor(parity, value);
    }

    HWY_INLINE void combine(const decoder& code, hn::Mask<decltype(du)> in_use)
    {
        const auto rest = hn::SaturatedSub(third, hn::Set(du, code.bias));
        const auto others = box_plus(code, hn::Min(second, rest), hn::Max(second, rest));
        const auto all = box_plus(code, hn::Min(least, others), hn::Max(least, others));
        const auto most = hn::IfThenElseZero(in_use, hn::Set(du, decoder::max_message));
        to_least = with_sign(hn::BitCast(d, hn::Min(others, most)), parity);
        to_others = with_sign(hn::BitCast(d, hn::Min(all, most)), parity);
        if (Sparse) {
            const auto outer = box_plus(code, hn::Min(least, rest), hn::Max(least, rest));
            to_second = with_sign(hn::BitCast(d, hn::Min(outer, most)), parity);
        }
    }

    HWY_INLINE signed_vec message_for(signed_vec value) const
    {
        const auto is = [size = magnitude(value)](unsigned_vec rank)
                            HWY_ATTR { return hn::RebindMask(d, hn::Eq(size, rank)); };
        const auto usual = Sparse ? hn::IfThenElse(is(second), to_second, to_others) : to_others;
        return with_sign(hn::IfThenElse(is(least), to_least, usual), value);
    }

    static HWY_INLINE signed_vec with_sign(signed_vec value, signed_vec sign)
    {
        return hn::IfThenElse(hn::Lt(sign, hn::Zero(d)), hn::Sub(hn::Zero(d), value), value);
    }

    unsigned_vec least, second, third;
    signed_vec parity, to_least, to_others, to_second;
};

template <bool Mirrored, class Checks>
HWY_INLINE void send(const Checks (&state)[pieces], const int8_t* inputs, int8_t* message,
                     int8_t* beliefs, decoder::place place)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < width; i += piece) {
        const auto old = fetch(message + i);
        const auto before = fetch(beliefs + place.at + i);
        const auto change = hn::Sub(state[i / piece].message_for(fetch(inputs + i)), old);
        const auto after = hn::SaturatedAdd(before, change);
        hn::Store(hn::Add(old, hn::Sub(after, before)), d, message + i);
        hn::StoreU(after, d, beliefs + place.at + i);
        if (Mirrored)
            hn::StoreU(after, d, beliefs + place.mirror + i);
    }
}

// Returns how many of the checks failed before it.
template <bool Sparse>
HWY_INLINE size_t update(const decoder& code, decoder::step step, const decoder::place* places,
                         int8_t* beliefs, int8_t* messages)
{
    alignas(width) int8_t inputs[graph::max_degree * width];
    check_nodes<Sparse> state[pieces];
    for (auto& part : state)
        part.reset();
#pragma GCC unroll 2
    for (size_t edge = 0; edge < step.degree; ++edge) {
        const int8_t* from = beliefs + places[edge].at;
#pragma GCC unroll 4
        for (size_t i = 0; i < width; i += piece) {
            const auto value =
                hn::SaturatedSub(hn::LoadU(d, from + i), hn::Load(d, messages + edge * width + i));
            hn::Store(value, d, inputs + edge * width + i);
            state[i / piece].add_input(value);
        }
    }
    size_t failed = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < width; i += piece) {
        const auto in_use = hn::FirstN(du, step.checks - std::min<size_t>(i, step.checks));
        state[i / piece].combine(code, in_use);
        failed += hn::CountTrue(
            d, hn::And(hn::RebindMask(d, in_use), hn::Lt(state[i / piece].parity, hn::Zero(d))));
    }
    size_t edge = 0;
    for (; edge < step.plain; ++edge) {
        send<false>(state, inputs + edge * width, messages + edge * width, beliefs, places[edge]);
    }
    for (; edge < step.degree; ++edge) {
        send<true>(state, inputs + edge * width, messages + edge * width, beliefs, places[edge]);
    }
    return failed;
}

HWY_INLINE bool holds(decoder::step step, const decoder::place* places, const int8_t* beliefs)
{
    for (size_t i = 0; i < step.checks; i += piece) {
        auto parity = hn::Zero(d);
        auto least = hn::Set(du, 1);
        for (size_t edge = 0; edge < step.degree; ++edge) {
            const auto belief = hn::LoadU(d, beliefs + places[edge].at + i);
            parity = hn::Xor(parity, belief);
            least = hn::Min(least, hn::BitCast(du, belief));
        }
        const auto undecided = hn::Eq(hn::BitCast(d, least), hn::Zero(d));
        const auto broken = hn::Or(hn::Lt(parity, hn::Zero(d)), undecided);
        if (!hn::AllFalse(d, hn::And(broken, hn::FirstN(d, step.checks - i))))
            return false;
    }
    return true;
}

// Visits the steps until one returns false. During the first, the void edge shows a certain 0.
template <class Visit>
HWY_INLINE bool each_step(const decoder& code, int8_t* beliefs, Visit visit)
{
    const decoder::place* places = code.places.data();
    int8_t& last_bit = beliefs[places[code.void_edge].at];
    const int8_t kept = std::exchange(last_bit, INT8_MAX);
    size_t edge = 0;
    for (const decoder::step step : code.steps) {
        if (!visit(step, places + edge, edge)) {
            last_bit = edge == 0 ? kept : last_bit;
            return false;
        }
        if (edge == 0)
            last_bit = kept;
        edge += step.degree;
    }
    return true;
}

// `count` is at least a vector, so the last vector may overlap the one before.
HWY_INLINE void quantise(const float* llr, float gain, size_t count, int8_t* out)
{
    const hn::CappedTag<float, 16> df;
    const hn::Rebind<int8_t, decltype(df)> narrow;
    const hn::Rebind<uint32_t, decltype(df)> wide;
    const hn::Rebind<uint8_t, decltype(df)> bytes;
    const auto limit = hn::Set(df, decoder::max_channel);
    for (size_t i = 0; i < count; i += hn::Lanes(df)) {
        const size_t at = std::min(i, count - hn::Lanes(df));
        auto value = hn::Mul(hn::LoadU(df, llr + at), hn::Set(df, -decoder::scale * gain));
        value = hn::Clamp(hn::IfThenElseZero(hn::Eq(value, value), value), hn::Neg(limit), limit);
        // Adding 1.5 * 2^23 leaves the nearest integer in the low bits.
        const auto rounded = hn::BitCast(wide, hn::Add(value, hn::Set(df, 12582912)));
        hn::StoreU(hn::BitCast(narrow, hn::TruncateTo(bytes, rounded)), narrow, out + at);
    }
}

// `spare` has room for the parity bits.
HWY_INLINE void load(const decoder& code, const float* llr, float gain, int8_t* beliefs,
                     int8_t* spare)
{
    const size_t layers = code.layers;
    quantise(llr + code.data_groups * lanes, gain, layers * lanes, spare);
    for (size_t group = 0; group < code.data_groups + layers; ++group) {
        int8_t* to = beliefs + (group + 1) * decoder::stride;
        if (group < code.data_groups) {
            quantise(llr + group * lanes, gain, lanes, to);
        } else {
            const int8_t* from = spare + group - code.data_groups;
#pragma GCC unroll 8
            for (size_t lane = 0; lane < lanes; ++lane)
                to[lane] = from[lane * layers];
        }
        std::memcpy(to + lanes, to, width);
    }
}

decoder::attempt decode_layered(const decoder& code, const float* llr, float gain,
                                uint8_t* HWY_RESTRICT bits, int max_iterations, int patience,
                                int8_t* beliefs, int8_t* messages)
{
    load(code, llr, gain, beliefs, messages);
    std::memset(messages, 0, code.places.size() * width);
    decoder::attempt result;
    size_t fewest = SIZE_MAX;
    int stalled = 0;
    bool stuck = false;
    for (;; ++result.iterations) {
        result.ok = each_step(code, beliefs, [&](auto step, const auto* places, size_t) HWY_ATTR {
            return holds(step, places, beliefs);
        });
        if (result.ok || result.iterations == max_iterations || stalled >= patience || stuck)
            break;
        size_t failed = 0;
        each_step(code, beliefs, [&](auto step, const auto* places, size_t edge) HWY_ATTR {
            if (step.degree <= decoder::sparse_degree)
                failed += update<true>(code, step, places, beliefs, messages + edge * width);
            else
                failed += update<false>(code, step, places, beliefs, messages + edge * width);
            return true;
        });
        messages[code.void_edge * width] = 0;
        const bool progress = failed + failed / 32 < fewest;
        fewest = progress ? failed : fewest;
        stalled = progress ? 0 : stalled + 1;
        // A larger trapping set may still dissolve, so it gets the remaining iterations first.
        result.trapped = stalled >= 10 && failed <= 96;
        stuck = result.trapped && failed <= 24;
    }
    for (size_t group = 0; group < code.data_groups; ++group)
        for (size_t bit = 0; bit < lanes; ++bit)
            bits[group * lanes + bit] = beliefs[(group + 1) * decoder::stride + bit] < 0;
    return result;
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(decode_layered);

layered_decoder::attempt layered_decoder::decode(const float* llr, float gain, uint8_t* bits,
                                                 int max_iterations, int patience) const
{
    thread_local aligned_vector<int8_t> memory;
    const size_t beliefs = (data_groups + layers + 1) * stride;
    memory.resize(std::max(memory.size(), beliefs + places.size() * width));
    return HWY_DYNAMIC_DISPATCH(decode_layered)(*this, llr, gain, bits, max_iterations, patience,
                                                memory.data(), memory.data() + beliefs);
}

} // namespace gr::shaping
#endif
