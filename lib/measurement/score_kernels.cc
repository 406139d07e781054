// SPDX-License-Identifier: GPL-3.0-or-later
// A demapper that knows what was sent: a symbol in each lane, and one exponential for each point.
#include <gnuradio/shaping/measurement.h>

#include "aligned.h"

#include <algorithm>
#include <stdexcept>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measurement/score_kernels.cc"
#include <hwy/foreach_target.h>

#include "link/exponentials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace
{

constexpr size_t lanes = hn::MaxLanes(d);
constexpr size_t batch = 256; // symbols whose sums single precision can hold
using integers = hn::Vec<decltype(di)>;

// A batch, with an array for each quantity. A lane without a symbol has the share 0.
struct columns {
    HWY_ALIGN float in_phase[batch], quadrature[batch], sharpness[batch], share[batch];
    HWY_ALIGN float sent_in_phase[batch], sent_quadrature[batch], log2_prior[batch];
    HWY_ALIGN int32_t label[batch];
};

struct doubt_sums {
    floats doubt, squared_doubt, information, squared_information;

    HWY_INLINE void add(floats own, floats log2_prior, floats share)
    {
        own = hn::Mul(own, share);
        const auto gained = hn::NegMulSub(log2_prior, share, own);
        doubt = hn::Add(doubt, own);
        squared_doubt = hn::MulAdd(own, own, squared_doubt);
        information = hn::Add(information, gained);
        squared_information = hn::MulAdd(gained, gained, squared_information);
    }
};

HWY_INLINE double total(floats values)
{
    return hn::GetLane(hn::SumOfLanes(d, values));
}

HWY_INLINE void add_to(pair_scores::doubts& sums, const doubt_sums& part)
{
    sums.doubt += total(part.doubt);
    sums.squared_doubt += total(part.squared_doubt);
    sums.information += total(part.information);
    sums.squared_information += total(part.squared_information);
}

HWY_INLINE floats squared_distance(floats across, floats up)
{
    return hn::MulAdd(across, across, hn::Mul(up, up));
}

struct likeliest {
    floats metric; // log2 of its probability, but for a constant
    floats label;
};

// Writes a vector for each label: its probability, over that of the likeliest one.
HWY_INLINE likeliest weigh_points(const std::vector<std::complex<float>>& points,
                                  const float* log2_priors, floats in_phase, floats quadrature,
                                  floats sharpness, float* weights)
{
    const size_t size = points.size();
    const std::complex<float>* point = points.data();
    likeliest best{hn::Set(d, -3e38F), hn::Zero(d)};
    auto label = hn::Zero(d);
    for (size_t i = 0; i < size; ++i) {
        const auto distance = squared_distance(hn::Sub(in_phase, hn::Set(d, point[i].real())),
                                               hn::Sub(quadrature, hn::Set(d, point[i].imag())));
        const auto metric = hn::NegMulAdd(distance, sharpness, hn::Set(d, log2_priors[i]));
        best.label = hn::IfThenElse(hn::Gt(metric, best.metric), label, best.label);
        best.metric = hn::Max(best.metric, metric);
        label = hn::Add(label, hn::Set(d, 1));
        hn::Store(metric, d, weights + i * lanes);
    }
    for (float* own = weights; own != weights + size * lanes; own += lanes)
        hn::Store(weight(hn::Sub(hn::Load(d, own), best.metric)), d, own);
    return best;
}

struct bit_outcome {
    floats doubt; // in nats
    floats errors;
};

// Sums each pair of weights, which drops the labels' lowest bit, until only their total is left.
HWY_INLINE bit_outcome judge_bits(float* weights, size_t size, integers label)
{
    bit_outcome outcome{hn::Zero(d), hn::Zero(d)};
    for (size_t pairs = size / 2; pairs > 0; pairs /= 2) {
        auto zero = hn::Zero(d), one = zero;
        for (size_t pair = 0; pair < pairs; ++pair) {
            const auto even = hn::Load(d, weights + 2 * pair * lanes);
            const auto odd = hn::Load(d, weights + (2 * pair + 1) * lanes);
            zero = hn::Add(zero, even);
            one = hn::Add(one, odd);
            hn::Store(hn::Add(even, odd), d, weights + pair * lanes);
        }
        const auto is_one = hn::RebindMask(d, hn::TestBit(label, hn::Set(di, 1)));
        const auto right = hn::IfThenElse(is_one, one, zero);
        const auto is_wrong = hn::Xor(hn::Gt(one, zero), is_one);
        outcome.doubt = hn::Add(outcome.doubt, logarithm(hn::Div(hn::Add(zero, one), right)));
        outcome.errors = hn::Add(outcome.errors, hn::IfThenElseZero(is_wrong, hn::Set(d, 1)));
        label = hn::ShiftRight<1>(label);
    }
    return outcome;
}

HWY_INLINE floats within_reach(floats values)
{
    return hn::Min(hn::Max(values, hn::Set(d, -1000)), hn::Set(d, 1000));
}

HWY_INLINE void score_batch(const std::vector<std::complex<float>>& points,
                            const float* log2_priors, bool real, const columns& in, size_t count,
                            float* weights, pair_scores& sums)
{
    const auto none = hn::Zero(d);
    doubt_sums bitwise{none, none, none, none}, symbolwise{none, none, none, none};
    auto bit_errors = none, squared_bit_errors = none, symbol_errors = none;
    auto squared_noise = none, error_energy = none;
    const auto to_bits = hn::Set(d, log2_e);
    for (size_t at = 0; at < count; at += lanes) {
        const auto share = hn::Load(d, in.share + at), log2_prior = hn::Load(d, in.log2_prior + at);
        const auto sharpness = hn::Load(d, in.sharpness + at);
        const auto in_phase = within_reach(hn::Load(d, in.in_phase + at));
        const auto whole_quadrature = within_reach(hn::Load(d, in.quadrature + at));
        const auto quadrature = real ? hn::Zero(d) : whole_quadrature;
        const auto label = hn::Load(di, in.label + at);

        const auto best =
            weigh_points(points, log2_priors, in_phase, quadrature, sharpness, weights);
        const auto bits = judge_bits(weights, points.size(), label);
        bitwise.add(hn::Mul(bits.doubt, to_bits), log2_prior, share);
        const auto wrong_bits = hn::Mul(bits.errors, share);
        bit_errors = hn::Add(bit_errors, wrong_bits);
        squared_bit_errors = hn::MulAdd(wrong_bits, wrong_bits, squared_bit_errors);

        const auto across = hn::Sub(in_phase, hn::Load(d, in.sent_in_phase + at));
        const auto sent_quadrature = hn::Load(d, in.sent_quadrature + at);
        const auto distance = squared_distance(across, hn::Sub(quadrature, sent_quadrature));
        const auto is_right = hn::Eq(best.label, hn::ConvertTo(d, label));
        const auto behind = hn::Sub(best.metric, hn::NegMulAdd(distance, sharpness, log2_prior));
        const auto capped = hn::IfThenZeroElse(is_right, hn::Min(behind, hn::Set(d, 60)));
        symbolwise.add(hn::MulAdd(logarithm(hn::Load(d, weights)), to_bits, capped), log2_prior,
                       share);
        symbol_errors = hn::Add(symbol_errors, hn::IfThenZeroElse(is_right, share));

        const auto noise =
            hn::Mul(hn::Mul(distance, sharpness), hn::Set(d, (real ? 2 : 1) / log2_e));
        squared_noise = hn::MulAdd(noise, noise, squared_noise);
        const auto error = squared_distance(across, hn::Sub(whole_quadrature, sent_quadrature));
        error_energy =
            hn::Add(error_energy, hn::IfThenElseZero(hn::Gt(sharpness, hn::Zero(d)), error));
    }
    add_to(sums.bitwise, bitwise);
    add_to(sums.symbolwise, symbolwise);
    sums.bit_errors += total(bit_errors);
    sums.squared_bit_errors += total(squared_bit_errors);
    sums.symbol_errors += total(symbol_errors);
    sums.squared_noise += total(squared_noise);
    sums.error_energy += total(error_energy);
}

} // namespace

void score_pairs(const std::vector<std::complex<float>>& points, const float* log2_priors,
                 bool real, float noise_variance, const symbol_pairs& pairs, pair_scores& sums)
{
    thread_local aligned_vector<float> scratch;
    scratch.resize(std::max(scratch.size(), points.size() * lanes));
    const float sharpness = log2_e / noise_variance;
    const std::complex<float>* point = points.data();
    const size_t size = points.size();
    columns in;
    for (size_t first = 0; first < pairs.count; first += batch) {
        const size_t count = std::min(batch, pairs.count - first);
        const size_t padded = (count + lanes - 1) / lanes * lanes;
        for (size_t i = 0; i < padded; ++i) {
            const bool present = i < count && pairs.labels[first + i] < size;
            const size_t label = present ? pairs.labels[first + i] : 0;
            const std::complex<float> received = present ? pairs.received[first + i] : 0;
            float own_weight = present ? 1 : 0;
            if (present && pairs.weights != nullptr)
                own_weight = pairs.weights[first + i];
            in.in_phase[i] = received.real();
            in.quadrature[i] = received.imag();
            in.sharpness[i] = std::min(sharpness * own_weight, 1e15F);
            in.share[i] = present ? 1 : 0;
            in.sent_in_phase[i] = point[label].real();
            in.sent_quadrature[i] = point[label].imag();
            in.log2_prior[i] = log2_priors[label];
            in.label[i] = static_cast<int32_t>(label);
        }
        score_batch(points, log2_priors, real, in, count, scratch.data(), sums);
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(score_pairs);

pair_scores scores_of(const std::vector<std::complex<float>>& points, const float* log2_priors,
                      bool real, float noise_variance, const symbol_pairs& pairs)
{
    const size_t size = points.size();
    if (size < 2 || size > 4096 || (size & (size - 1)) != 0)
        throw std::invalid_argument("points must be 2, 4, 8, ... 4096, one for each label");
    if (!(noise_variance > 0))
        throw std::invalid_argument("noise_variance must be positive, such as 0.01");
    pair_scores sums;
    HWY_DYNAMIC_DISPATCH(score_pairs)(points, log2_priors, real, noise_variance, pairs, sums);
    return sums;
}

} // namespace gr::shaping
#endif
