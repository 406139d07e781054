// SPDX-License-Identifier: GPL-3.0-or-later
// The soft demapper: each bit's ratio of sums of prior times likelihood, with no max-log shortcut.
#include "link/qam.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/qam_kernels.cc"
#include <hwy/foreach_target.h>

#include "link/exponentials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{

// Each bit's odds of being 1, one vector for each level.
template <size_t Levels>
HWY_INLINE void find_odds(const qam& points, const float* in, floats sharpness, float* odds)
{
    constexpr size_t amplitudes = size_t{1} << (Levels - 1);
    const auto value = hn::LoadU(d, in);
    const auto known = hn::IsFinite(value);
    const auto size = hn::Min(hn::IfThenElseZero(known, hn::Abs(value)), hn::Set(d, 1000));
    const auto scale = hn::IfThenElseZero(known, sharpness);

    floats near[amplitudes]; // the metric of each point on the value's side of zero
    auto best = hn::Set(d, -1e30F);
#pragma GCC unroll 16
    for (size_t a = 0; a < amplitudes; ++a) {
        const auto distance = hn::Sub(size, hn::Set(d, points.unit * (2 * a + 1)));
        near[a] = hn::NegMulAdd(hn::Mul(distance, distance), scale,
                                hn::Set(d, points.log_priors[a] * log2_e));
        best = hn::Max(best, near[a]);
    }
    floats sums[Levels][2];
#pragma GCC unroll 5
    for (auto& pair : sums)
        pair[0] = pair[1] = hn::Zero(d);
    // A point's mirror image weighs less by a factor that falls geometrically with the amplitude.
    const auto least = hn::Set(d, least_weight);
    auto factor = weight(hn::Mul(hn::Mul(size, scale), hn::Set(d, -4 * points.unit)));
    const auto fall = hn::Max(hn::Mul(factor, factor), least);
#pragma GCC unroll 16
    for (size_t a = 0; a < amplitudes; ++a, factor = hn::Max(hn::Mul(factor, fall), least)) {
        const auto same = weight(hn::Sub(near[a], best));
        const auto opposite = hn::Mul(same, factor);
        sums[0][0] = hn::Add(sums[0][0], same);
        sums[0][1] = hn::Add(sums[0][1], opposite);
#pragma GCC unroll 5
        for (size_t level = 1; level < Levels; ++level) {
            floats& sum = sums[level][(a ^ a >> 1) >> (Levels - 1 - level) & 1];
            sum = hn::Add(sum, hn::Add(same, opposite));
        }
    }
#pragma GCC unroll 5
    for (size_t level = 0; level < Levels; ++level)
        hn::Store(hn::Div(sums[level][1], sums[level][0]), d, odds + level * hn::Lanes(d));
}

// The odds of the sign were found for the value's size, so it gets its sign back here.
template <size_t Levels>
HWY_INLINE void store_ratios(const qam& points, const float* in, const float* odds, float* llr)
{
    const auto value = hn::LoadU(d, in);
    const auto has_sign = hn::And(hn::IsFinite(value), hn::Gt(hn::Abs(value), hn::Zero(d)));
#pragma GCC unroll 5
    for (size_t level = 0; level < Levels; ++level) {
        const auto ratio = logarithm(hn::Load(d, odds + level * hn::Lanes(d)));
        hn::StoreU(level == 0 ? hn::IfThenElseZero(has_sign, hn::CopySign(ratio, hn::Neg(value)))
                              : ratio,
                   d, llr + points.start[level]);
    }
}

// A variance that is NaN erases its value.
HWY_INLINE floats sharpness_of(floats variance)
{
    return hn::IfThenElseZero(hn::Eq(variance, variance),
                              hn::Div(hn::Set(d, log2_e), hn::Max(variance, hn::Set(d, 1e-12F))));
}

// Two short loops overlap more vectors in the processor than one long one does.
// A frame has at least one batch, so the last may overlap the one before.
// Each value has a variance of its own in `variances`, unless that is null.
template <size_t Levels>
void demap_frame(const qam& shared, const float* in, float noise_variance, const float* variances,
                 float* llr)
{
    constexpr size_t vectors = 12;
    static_assert(vectors * hn::MaxLanes(d) <= qam::batch_values);
    const size_t batch = vectors * hn::Lanes(d);
    const qam points = shared; // which the stores cannot change
    const auto sharpness = hn::Set(d, log2_e / std::max(1e-12F, noise_variance));
    HWY_ALIGN float odds[vectors * Levels * hn::MaxLanes(d)];
    for (size_t next = 0; next < points.values; next += batch) {
        const size_t at = std::min(next, points.values - batch);
        for (size_t i = 0; i < batch; i += hn::Lanes(d))
            find_odds<Levels>(points, in + at + i,
                              variances == nullptr ? sharpness
                                                   : sharpness_of(hn::LoadU(d, variances + at + i)),
                              odds + i * Levels);
        for (size_t i = 0; i < batch; i += hn::Lanes(d))
            store_ratios<Levels>(points, in + at + i, odds + i * Levels, llr + at + i);
    }
}

void demap_any(const qam& points, const float* in, float noise_variance, const float* variances,
               float* llr)
{
    constexpr std::array by_levels = {demap_frame<1>, demap_frame<2>, demap_frame<3>,
                                      demap_frame<4>, demap_frame<5>};
    by_levels[points.levels - 1](points, in, noise_variance, variances, llr);
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(demap_any);

namespace
{

// A frame that is shorter than a batch is filled up with zeros.
void demap_values(const qam& points, const float* in, float noise_variance, const float* variances,
                  float* llr)
{
    const auto kernel = HWY_DYNAMIC_DISPATCH(demap_any);
    constexpr size_t batch = qam::batch_values;
    if (points.values >= batch) {
        kernel(points, in, noise_variance, variances, llr);
        return;
    }
    qam longer = points;
    longer.values = batch;
    for (size_t level = 0; level < points.levels; ++level)
        longer.start[level] = level * batch;
    std::array<float, batch> values{}, noise{};
    std::array<float, batch * qam::max_levels> ratios;
    std::copy_n(in, points.values, values.begin());
    if (variances != nullptr)
        std::copy_n(variances, points.values, noise.begin());
    kernel(longer, values.data(), noise_variance, variances != nullptr ? noise.data() : nullptr,
           ratios.data());
    for (size_t level = 0; level < points.levels; ++level)
        std::copy_n(&ratios[level * batch], points.values, llr + points.start[level]);
}

} // namespace

void qam::demap(const float* in, float noise_variance, float* llr) const
{
    demap_values(*this, in, noise_variance, nullptr, llr);
}

void qam::demap_varying(const float* in, const float* noise_variances, float* llr) const
{
    thread_local std::vector<float> twice;
    twice.resize(values);
    for (size_t i = 0; i < values / 2; ++i)
        twice[2 * i] = twice[2 * i + 1] = noise_variances[i];
    demap_values(*this, in, 1, twice.data(), llr);
}

} // namespace gr::shaping
#endif
