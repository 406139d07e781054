// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/layered_kernels.h"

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
using lane_set = decoder::lane_set;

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

// Adds 1 to `failed` in each lane whose check failed before it.
template <bool Sparse>
HWY_INLINE void update(const decoder& code, decoder::step step, const decoder::place* places,
                       int8_t* beliefs, int8_t* messages, uint8_t* failed)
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
#pragma GCC unroll 4
    for (size_t i = 0; i < width; i += piece) {
        const auto in_use = hn::FirstN(du, step.checks - std::min<size_t>(i, step.checks));
        state[i / piece].combine(code, in_use);
        const auto odd = hn::RebindMask(du, hn::Lt(state[i / piece].parity, hn::Zero(d)));
        const auto all_ones = hn::VecFromMask(du, hn::And(in_use, odd));
        hn::Store(hn::Sub(hn::Load(du, failed + i), all_ones), du, failed + i);
    }
    size_t edge = 0;
    for (; edge < step.plain; ++edge) {
        send<false>(state, inputs + edge * width, messages + edge * width, beliefs, places[edge]);
    }
    for (; edge < step.degree; ++edge) {
        send<true>(state, inputs + edge * width, messages + edge * width, beliefs, places[edge]);
    }
}

// The lanes whose check fails or has an undecided bit.
HWY_INLINE lane_set broken_lanes(decoder::step step, const decoder::place* places,
                                 const int8_t* beliefs)
{
    lane_set lanes = 0;
    for (size_t i = 0; i < step.checks; i += piece) {
        auto parity = hn::Zero(d);
        auto least = hn::Set(du, 1);
#pragma GCC unroll 2
        for (size_t edge = 0; edge < step.degree; ++edge) {
            const auto belief = fetch(beliefs + places[edge].at + i);
            parity = hn::Xor(parity, belief);
            least = hn::Min(least, hn::BitCast(du, belief));
        }
        const auto undecided = hn::Eq(hn::BitCast(d, least), hn::Zero(d));
        const auto broken = hn::Or(hn::Lt(parity, hn::Zero(d)), undecided);
        uint8_t bytes[sizeof(lane_set)] = {};
        hn::StoreMaskBits(d, hn::And(broken, hn::FirstN(d, step.checks - i)), bytes);
        for (size_t byte = 0; 8 * byte < piece; ++byte)
            lanes |= lane_set{bytes[byte]} << (i + 8 * byte);
    }
    return lanes;
}

// Visits the steps until one returns false. During the first, a void edge shows a certain 0.
template <class Visit>
HWY_INLINE void each_step(const decoder& code, int8_t* beliefs, Visit visit)
{
    const decoder::place* places = code.places.data();
    int8_t unused = 0;
    int8_t& void_bit = code.void_edge ? beliefs[places[*code.void_edge].at] : unused;
    const int8_t kept = std::exchange(void_bit, INT8_MAX);
    size_t edge = 0;
    for (const decoder::step step : code.steps) {
        const bool goes_on = visit(step, places + edge, edge);
        if (edge == 0)
            void_bit = kept;
        if (!goes_on)
            return;
        edge += step.degree;
    }
}

lane_set find_unsolved(const decoder& code, int8_t* beliefs, lane_set wanted)
{
    const size_t slots = code.slots;
    lane_set unsolved = 0;
    each_step(code, beliefs, [&](auto step, const auto* places, size_t) HWY_ATTR {
        lane_set broken = broken_lanes(step, places, beliefs);
        for (size_t half = width / 2; half >= slots; half /= 2)
            broken |= broken >> half;
        unsolved |= broken & wanted;
        return unsolved != wanted;
    });
    return unsolved;
}

HWY_INLINE void clear_messages(const decoder& code, int8_t* messages, lane_set fresh)
{
    alignas(width) int8_t kept[width];
    bool keeps_any = false;
    for (size_t lane = 0; lane < width; ++lane) {
        const bool is_kept = ((fresh >> (lane & (code.slots - 1))) & 1) == 0;
        kept[lane] = is_kept ? -1 : 0;
        keeps_any |= is_kept;
    }
    const size_t count = code.places.size() * width;
    if (!keeps_any) {
        std::memset(messages, 0, count);
        return;
    }
    for (int8_t* edge = messages; edge < messages + count; edge += width)
        for (size_t i = 0; i < width; i += piece)
            hn::Store(hn::And(hn::Load(d, edge + i), hn::Load(d, kept + i)), d, edge + i);
}

// Flattened, since GCC would otherwise make a call for each step, which costs 5 %.
HWY_FLATTEN lane_counts iterate(const decoder& code, int8_t* beliefs, int8_t* messages,
                                lane_set fresh)
{
    if (fresh != 0)
        clear_messages(code, messages, fresh);
    lane_counts failed{};
    alignas(width) uint8_t recent[width] = {}; // moved to `failed` before they overflow
    size_t steps_counted = 0;
    const auto collect = [&]() HWY_ATTR {
        for (size_t lane = 0; lane < width; ++lane)
            failed[lane] += std::exchange(recent[lane], 0);
        steps_counted = 0;
    };
    each_step(code, beliefs, [&](auto step, const auto* places, size_t edge) HWY_ATTR {
        if (step.degree <= decoder::sparse_degree)
            update<true>(code, step, places, beliefs, messages + edge * width, recent);
        else
            update<false>(code, step, places, beliefs, messages + edge * width, recent);
        if (++steps_counted == UINT8_MAX)
            collect();
        return true;
    });
    collect();
    if (code.void_edge)
        messages[*code.void_edge * width] = 0;
    return failed;
}

constexpr size_t most_floats = 16; // in a vector

// `count` is at least a vector, so the last vector may overlap the one before.
HWY_INLINE void quantise_vectors(const float* llr, float gain, size_t count, int8_t* out)
{
    const hn::CappedTag<float, most_floats> df;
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

void quantise(const float* llr, float gain, size_t count, int8_t* out)
{
    if (count >= most_floats) {
        quantise_vectors(llr, gain, count, out);
        return;
    }
    float padded[most_floats] = {};
    int8_t values[most_floats];
    std::copy_n(llr, count, padded);
    quantise_vectors(padded, gain, most_floats, values);
    std::copy_n(values, count, out);
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(quantise);
HWY_EXPORT(find_unsolved);
HWY_EXPORT(iterate);

void quantise_ratios(const float* llr, float gain, size_t count, int8_t* values)
{
    HWY_DYNAMIC_DISPATCH(quantise)(llr, gain, count, values);
}

layered_decoder::lane_set unsolved_slots(const layered_decoder& code, int8_t* beliefs,
                                         layered_decoder::lane_set wanted)
{
    return HWY_DYNAMIC_DISPATCH(find_unsolved)(code, beliefs, wanted);
}

lane_counts iterate_layers(const layered_decoder& code, int8_t* beliefs, int8_t* messages,
                           layered_decoder::lane_set fresh)
{
    return HWY_DYNAMIC_DISPATCH(iterate)(code, beliefs, messages, fresh);
}

} // namespace gr::shaping
#endif
