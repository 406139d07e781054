// SPDX-License-Identifier: GPL-3.0-or-later
// The demapper for any points: a symbol in each lane, and one exponential for each point.
#include "link/any_points.h"

#include "aligned.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/any_points_kernels.cc"
#include <hwy/foreach_target.h>

#include "link/exponentials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace
{

constexpr size_t lanes = hn::MaxLanes(d);

// Writes a vector for each label: its probability, over that of the likeliest one.
HWY_INLINE void weigh_points(const std::vector<any_points::entry>& entries, floats in_phase,
                             floats quadrature, floats variance, float least_variance,
                             float* weights)
{
    const auto known = hn::And(hn::And(hn::IsFinite(in_phase), hn::IsFinite(quadrature)),
                               hn::Eq(variance, variance));
    const auto sharpness = hn::IfThenElseZero(
        known, hn::Div(hn::Set(d, log2_e), hn::Max(variance, hn::Set(d, least_variance))));
    const auto reach = hn::Set(d, 1000);
    in_phase = hn::Min(hn::Max(hn::IfThenElseZero(known, in_phase), hn::Neg(reach)), reach);
    quadrature = hn::Min(hn::Max(hn::IfThenElseZero(known, quadrature), hn::Neg(reach)), reach);

    auto best = hn::Set(d, any_points::impossible);
    float* end = weights;
    for (const any_points::entry& entry : entries) {
        const auto across = hn::Sub(in_phase, hn::Set(d, entry.point.real()));
        const auto up = hn::Sub(quadrature, hn::Set(d, entry.point.imag()));
        const auto distance = hn::MulAdd(across, across, hn::Mul(up, up));
        const auto metric = hn::NegMulAdd(distance, sharpness, hn::Set(d, entry.log2_prior));
        best = hn::Max(best, metric);
        hn::Store(metric, d, end);
        end += lanes;
    }
    for (; weights != end; weights += lanes)
        hn::Store(weight(hn::Sub(hn::Load(d, weights), best)), d, weights);
}

// The ratio of the labels' lowest bit. It sums each pair of weights, which drops that bit.
HWY_INLINE floats take_lowest_bit(float* weights, size_t pairs)
{
    auto zero = hn::Zero(d), one = zero;
    for (size_t pair = 0; pair < pairs; ++pair) {
        const auto even = hn::Load(d, weights + 2 * pair * lanes);
        const auto odd = hn::Load(d, weights + (2 * pair + 1) * lanes);
        zero = hn::Add(zero, even);
        one = hn::Add(one, odd);
        hn::Store(hn::Add(even, odd), d, weights + pair * lanes);
    }
    return logarithm(hn::Div(one, zero));
}

} // namespace

void demap_section(const any_points::section& part, const float* in, float noise_variance,
                   const float* variances, float least_variance, float* llr)
{
    thread_local aligned_vector<float> scratch;
    scratch.resize(std::max(scratch.size(), part.entries.size() * lanes));
    float* weights = scratch.data();
    HWY_ALIGN float in_phase[lanes] = {}, quadrature[lanes] = {}, variance[lanes] = {};
    HWY_ALIGN float ratios[lanes];
    for (size_t at = 0; at < part.symbols; at += lanes) {
        const size_t count = std::min(lanes, part.symbols - at);
        for (size_t lane = 0; lane < count; ++lane) {
            const size_t symbol = part.first_symbol + at + lane;
            in_phase[lane] = in[2 * symbol];
            quadrature[lane] = in[2 * symbol + 1];
            variance[lane] = variances == nullptr ? noise_variance : variances[symbol];
        }
        weigh_points(part.entries, hn::Load(d, in_phase), hn::Load(d, quadrature),
                     hn::Load(d, variance), least_variance, weights);
        size_t pairs = part.entries.size();
        for (const size_t start : part.start) {
            pairs /= 2;
            const auto ratio = take_lowest_bit(weights, pairs);
            if (count == lanes) {
                hn::StoreU(ratio, d, llr + start + at);
            } else {
                hn::Store(ratio, d, ratios);
                std::copy_n(ratios, count, llr + start + at);
            }
        }
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(demap_section);

void any_points::demap_any(const float* in, float noise_variance, const float* variances,
                           float* llr) const
{
    thread_local std::vector<float> filled;
    const size_t repeated = d_filled_bits - d_word_bits;
    filled.resize(repeated > 0 ? d_filled_bits : 0);
    float* out = repeated > 0 ? filled.data() : llr;
    const auto kernel = HWY_DYNAMIC_DISPATCH(demap_section);
    kernel(d_shaped, in, noise_variance, variances, d_least_variance, out);
    kernel(d_plain, in, noise_variance, variances, d_least_variance, out);
    if (repeated == 0)
        return;
    std::copy_n(filled.begin(), d_word_bits, llr);
    for (size_t i = 0; i < repeated; ++i)
        llr[d_word_bits - repeated + i] += filled[d_word_bits + i];
}

} // namespace gr::shaping
#endif
