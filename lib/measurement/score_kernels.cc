// SPDX-License-Identifier: GPL-3.0-or-later
// A demapper that knows what was sent, with a symbol in each lane.
#include <gnuradio/shaping/measurement.h>

#include "aligned.h"
#include "measurement/score_grid.h"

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

// A vector of symbols, with the channel divided out.
struct symbols {
    floats in_phase, quadrature, sharpness;
    floats across, up; // from the point that was sent
    floats log2_prior, label;
};

// Both ways of weighing write a vector for each label: its probability, but for a factor.
struct sent_point {
    floats weight;
    hn::Mask<decltype(d)> is_likeliest;
};

// With an exponential for each point.
HWY_INLINE sent_point weigh_points(const score_model& model, const symbols& in, float* weights)
{
    const size_t size = model.points.size();
    const std::complex<float>* point = model.points.data();
    const float* log2_priors = model.log2_priors;
    auto best = hn::Set(d, -3e38F), best_label = hn::Zero(d), label = best_label;
    for (size_t i = 0; i < size; ++i) {
        const auto distance = squared_distance(hn::Sub(in.in_phase, hn::Set(d, point[i].real())),
                                               hn::Sub(in.quadrature, hn::Set(d, point[i].imag())));
        const auto metric = hn::NegMulAdd(distance, in.sharpness, hn::Set(d, log2_priors[i]));
        best_label = hn::IfThenElse(hn::Gt(metric, best), label, best_label);
        best = hn::Max(best, metric);
        label = hn::Add(label, hn::Set(d, 1));
        hn::Store(metric, d, weights + i * lanes);
    }
    for (float* own = weights; own != weights + size * lanes; own += lanes)
        hn::Store(weight(hn::Sub(hn::Load(d, own), best)), d, own);
    const auto is_likeliest = hn::Eq(best_label, in.label);
    const auto metric =
        hn::NegMulAdd(squared_distance(in.across, in.up), in.sharpness, in.log2_prior);
    return {weight(hn::IfThenZeroElse(is_likeliest, hn::Min(hn::Sub(metric, best), hn::Zero(d)))),
            is_likeliest};
}

// Writes the likelihood of each level of I or of Q, and returns that of the one `apart`. They run
// from 2^-30 to 2^30, so that a product of two and a prior stays a normal number.
HWY_INLINE floats weigh_levels(const std::vector<float>& levels, floats values, floats apart,
                               floats sharpness, float* likelihoods)
{
    auto least = hn::Set(d, 3e38F);
    for (const float level : levels)
        least = hn::Min(least, hn::Abs(hn::Sub(values, hn::Set(d, level))));
    for (const float level : levels) {
        const auto own = hn::Abs(hn::Sub(values, hn::Set(d, level)));
        const auto nearer = hn::Mul(hn::Sub(least, own), hn::Add(least, own));
        hn::Store(hn::Mul(weight(hn::Mul(nearer, sharpness)), hn::Set(d, 0x1p30F)), d, likelihoods);
        likelihoods += lanes;
    }
    const auto nearer = hn::Mul(hn::Sub(least, hn::Abs(apart)), hn::Add(least, hn::Abs(apart)));
    return hn::Mul(weight(hn::Mul(nearer, sharpness)), hn::Set(d, 0x1p30F));
}

// With an exponential for each row and column of a grid.
HWY_INLINE sent_point weigh_grid(const score_grid& grid, const symbols& in, float* weights)
{
    float* columns = weights + grid.cells.size() * lanes;
    float* rows = columns + grid.in_phase.size() * lanes;
    const auto own =
        hn::Mul(weigh_levels(grid.in_phase, in.in_phase, in.across, in.sharpness, columns),
                weigh_levels(grid.quadrature, in.quadrature, in.up, in.sharpness, rows));
    auto best = hn::Zero(d);
    const score_grid::cell* cell = grid.cells.data();
    const float* rows_end = rows + grid.quadrature.size() * lanes;
    for (const float* column = columns; column != rows; column += lanes) {
        const auto of_column = hn::Load(d, column);
        for (const float* row = rows; row != rows_end; row += lanes, ++cell) {
            const auto product =
                hn::Mul(hn::Mul(of_column, hn::Load(d, row)), hn::Set(d, cell->prior));
            best = hn::Max(best, product);
            hn::Store(product, d, weights + cell->label * lanes);
        }
    }
    // Of points that are alike, as all may be for an erased symbol, only one is decided for.
    const auto sent = hn::Mul(own, weight(in.log2_prior));
    const auto is_known = hn::Gt(in.sharpness, hn::Zero(d));
    const auto may_win = hn::Or(is_known, hn::Eq(in.label, hn::Set(d, grid.likeliest_label)));
    return {sent, hn::And(may_win, hn::Ge(sent, hn::Mul(best, hn::Set(d, 0.99999F))))};
}

// In nats, and no more than 60 bits.
HWY_INLINE floats doubt_of(floats right, floats all)
{
    return logarithm(hn::Min(hn::Max(hn::Div(all, right), hn::Set(d, 1)), hn::Set(d, 0x1p60F)));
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
        outcome.doubt = hn::Add(outcome.doubt, doubt_of(right, hn::Add(zero, one)));
        outcome.errors = hn::Add(outcome.errors, hn::IfThenElseZero(is_wrong, hn::Set(d, 1)));
        label = hn::ShiftRight<1>(label);
    }
    return outcome;
}

HWY_INLINE floats within_reach(floats values)
{
    return hn::Min(hn::Max(values, hn::Set(d, -1000)), hn::Set(d, 1000));
}

HWY_INLINE void score_batch(const score_model& model, const score_grid& grid, const columns& in,
                            size_t count, float* weights, pair_scores& sums)
{
    const auto none = hn::Zero(d);
    doubt_sums bitwise{none, none, none, none}, symbolwise{none, none, none, none};
    auto bit_errors = none, squared_bit_errors = none, symbol_errors = none;
    auto squared_noise = none, error_energy = none;
    const auto to_bits = hn::Set(d, log2_e);
    const auto cosine = hn::Set(d, model.inverse_gain.real());
    const auto sine = hn::Set(d, model.inverse_gain.imag());
    for (size_t at = 0; at < count; at += lanes) {
        const auto i = hn::Sub(hn::Load(d, in.in_phase + at), hn::Set(d, model.offset.real()));
        const auto q = hn::Sub(hn::Load(d, in.quadrature + at), hn::Set(d, model.offset.imag()));
        const auto in_phase = within_reach(hn::NegMulAdd(q, sine, hn::Mul(i, cosine)));
        const auto whole_quadrature = within_reach(hn::MulAdd(q, cosine, hn::Mul(i, sine)));
        const auto quadrature = model.real ? none : whole_quadrature;
        const auto sent_quadrature = hn::Load(d, in.sent_quadrature + at);
        const auto share = hn::Load(d, in.share + at);
        const auto label = hn::Load(di, in.label + at);
        const symbols own{in_phase,
                          quadrature,
                          hn::Min(hn::Load(d, in.sharpness + at), hn::Set(d, 1e15F)),
                          hn::Sub(in_phase, hn::Load(d, in.sent_in_phase + at)),
                          hn::Sub(quadrature, sent_quadrature),
                          hn::Load(d, in.log2_prior + at),
                          hn::ConvertTo(d, label)};

        const auto sent =
            grid.cells.empty() ? weigh_points(model, own, weights) : weigh_grid(grid, own, weights);
        const auto bits = judge_bits(weights, model.points.size(), label);
        bitwise.add(hn::Mul(bits.doubt, to_bits), own.log2_prior, share);
        symbolwise.add(hn::Mul(doubt_of(sent.weight, hn::Load(d, weights)), to_bits),
                       own.log2_prior, share);
        const auto wrong_bits = hn::Mul(bits.errors, share);
        bit_errors = hn::Add(bit_errors, wrong_bits);
        squared_bit_errors = hn::MulAdd(wrong_bits, wrong_bits, squared_bit_errors);
        symbol_errors = hn::Add(symbol_errors, hn::IfThenZeroElse(sent.is_likeliest, share));

        const auto noise = hn::Mul(hn::Mul(squared_distance(own.across, own.up), own.sharpness),
                                   hn::Set(d, (model.real ? 2 : 1) / log2_e));
        squared_noise = hn::MulAdd(noise, noise, squared_noise);
        const auto error = squared_distance(own.across, hn::Sub(whole_quadrature, sent_quadrature));
        error_energy =
            hn::Add(error_energy, hn::IfThenElseZero(hn::Gt(own.sharpness, none), error));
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

void score_pairs(const score_model& model, const score_grid& grid, const symbol_pairs& pairs,
                 pair_scores& sums)
{
    const size_t size = model.points.size();
    thread_local aligned_vector<float> scratch;
    scratch.resize(std::max(scratch.size(), (2 * size + 1) * lanes));
    const float sharpness = log2_e / model.noise_variance;
    const std::complex<float>* point = model.points.data();
    const float* log2_priors = model.log2_priors;
    columns in;
    for (size_t first = 0; first < pairs.count; first += batch) {
        const size_t count = std::min(batch, pairs.count - first);
        const uint16_t* labels = pairs.labels + first;
        for (size_t i = 0; i < count; ++i) {
            in.in_phase[i] = pairs.received[first + i].real();
            in.quadrature[i] = pairs.received[first + i].imag();
            in.share[i] = labels[i] < size ? 1 : 0;
            in.label[i] = labels[i] < size ? labels[i] : 0;
        }
        for (size_t i = count; i % lanes != 0; ++i)
            in.in_phase[i] = in.quadrature[i] = in.share[i] = in.label[i] = 0;
        for (size_t i = 0; i < (count + lanes - 1) / lanes * lanes; ++i) {
            in.sharpness[i] = sharpness * in.share[i];
            in.sent_in_phase[i] = point[in.label[i]].real();
            in.sent_quadrature[i] = point[in.label[i]].imag();
            in.log2_prior[i] = log2_priors[in.label[i]];
        }
        for (size_t i = 0; pairs.weights != nullptr && i < count; ++i)
            in.sharpness[i] *= pairs.weights[first + i];
        score_batch(model, grid, in, count, scratch.data(), sums);
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(score_pairs);

pair_scores scores_of(const score_model& model, const symbol_pairs& pairs)
{
    const size_t size = model.points.size();
    if (size < 2 || size > 4096 || (size & (size - 1)) != 0)
        throw std::invalid_argument("points must be 2, 4, 8, ... 4096, one for each label");
    if (!(model.noise_variance > 0))
        throw std::invalid_argument("noise_variance must be positive, such as 0.01");
    pair_scores sums;
    HWY_DYNAMIC_DISPATCH(score_pairs)(model, grid_of(model), pairs, sums);
    return sums;
}

} // namespace gr::shaping
#endif
