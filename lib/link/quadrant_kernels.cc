// SPDX-License-Identifier: GPL-3.0-or-later
// The soft demapper over both axes. Gaussian noise is independent in I and Q, so a point's
// likelihood is a product, and points that share a coordinate share its exponential.
#include "link/quadrant.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "link/quadrant_kernels.cc"
#include <hwy/foreach_target.h>

#include "link/exponentials-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{

constexpr size_t width = hn::MaxLanes(d);

// Priors are raised by this, which keeps their products with two weights normal numbers.
constexpr float prior_scale = 0x1p90F;

// The likelihood of a coordinate on the value's side of zero, and of its mirror image. It is no
// struct, whose constructor GCC would compile without NEON's options.
using likelihood = floats[2];
enum side : uint8_t { same, opposite };

HWY_INLINE void weigh_axis(const std::vector<float>& coordinates, floats size, floats sharpness,
                           likelihood* out)
{
    auto nearest = hn::Set(d, 1e30F);
    for (const float coordinate : coordinates)
        nearest = hn::Min(nearest, hn::Abs(hn::Sub(size, hn::Set(d, coordinate))));
    const auto best = hn::Mul(hn::Mul(nearest, nearest), sharpness);
    for (const float coordinate : coordinates) {
        const auto near = hn::Sub(size, hn::Set(d, coordinate));
        const auto far = hn::Add(size, hn::Set(d, coordinate));
        (*out)[same] =
            weight(hn::Min(hn::NegMulAdd(hn::Mul(near, near), sharpness, best), hn::Zero(d)));
        (*out)[opposite] =
            weight(hn::Min(hn::NegMulAdd(hn::Mul(far, far), sharpness, best), hn::Zero(d)));
        ++out;
    }
}

HWY_INLINE floats log_ratio(floats one, floats zero)
{
    const auto least = hn::Mul(hn::Add(one, zero), hn::Set(d, 0x1p-55F));
    return logarithm(hn::Div(hn::Max(one, least), hn::Max(zero, least)));
}

HWY_INLINE void demap_vector(const quadrant& points, const float* in, floats variance, float* llr)
{
    likelihood axes[2][quadrant::max_points];
    floats values[2];
    HWY_ALIGN float parts[2][width];
    for (size_t i = 0; i < width; ++i) {
        parts[0][i] = in[2 * i];
        parts[1][i] = in[2 * i + 1];
    }
    values[0] = hn::Load(d, parts[0]);
    values[1] = hn::Load(d, parts[1]);
    const auto known = hn::And(hn::And(hn::IsFinite(values[0]), hn::IsFinite(values[1])),
                               hn::Eq(variance, variance));
    const auto sharpness = hn::IfThenElseZero(
        known, hn::Div(hn::Set(d, log2_e), hn::Max(variance, hn::Set(d, points.least_variance))));
    for (size_t axis = 0; axis < 2; ++axis) {
        values[axis] = hn::IfThenElseZero(known, values[axis]);
        weigh_axis(points.coordinates[axis], hn::Min(hn::Abs(values[axis]), hn::Set(d, 1000)),
                   sharpness, axes[axis]);
    }

    floats weights[quadrant::max_points];
    auto same_i = hn::Zero(d), opposite_i = same_i, same_q = same_i, opposite_q = same_i;
    size_t count = 0;
    for (const quadrant::entry& entry : points.entries) {
        const likelihood &i = axes[0][entry.places[0]], &q = axes[1][entry.places[1]];
        const auto prior = hn::Set(d, entry.prior * prior_scale),
                   both_i = hn::Add(i[same], i[opposite]);
        const auto with_q = hn::Mul(prior, hn::Add(q[same], q[opposite])),
                   with_i = hn::Mul(prior, both_i);
        same_i = hn::MulAdd(with_q, i[same], same_i);
        opposite_i = hn::MulAdd(with_q, i[opposite], opposite_i);
        same_q = hn::MulAdd(with_i, q[same], same_q);
        opposite_q = hn::MulAdd(with_i, q[opposite], opposite_q);
        weights[count++] = hn::Mul(with_q, both_i);
    }
    float* signs = llr + points.start[0];
    hn::StoreU(hn::CopySign(log_ratio(opposite_i, same_i), hn::Neg(values[0])), d, signs);
    hn::StoreU(hn::CopySign(log_ratio(opposite_q, same_q), hn::Neg(values[1])), d,
               signs + points.symbols);

    // Summing neighbours drops the label's last bit, so each level takes half the work of the next.
    for (size_t level = points.label_bits; level > 0; --level) {
        auto zero = hn::Zero(d), one = zero;
        count /= 2;
        for (size_t i = 0; i < count; ++i) {
            zero = hn::Add(zero, weights[2 * i]);
            one = hn::Add(one, weights[2 * i + 1]);
            weights[i] = hn::Add(weights[2 * i], weights[2 * i + 1]);
        }
        hn::StoreU(log_ratio(one, zero), d, llr + points.start[level]);
    }
}

// A frame is longer than a vector, so the last may overlap the one before.
void demap_quadrant(const quadrant& points, const float* in, float noise_variance,
                    const float* variances, float* llr)
{
    for (size_t next = 0; next < points.symbols; next += width) {
        const size_t at = std::min(next, points.symbols - width);
        demap_vector(points, in + 2 * at,
                     variances == nullptr ? hn::Set(d, noise_variance)
                                          : hn::LoadU(d, variances + at),
                     llr + at);
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(demap_quadrant);

void quadrant::demap_any(const float* in, float noise_variance, const float* variances,
                         float* llr) const
{
    thread_local std::vector<float> filled;
    const bool fills = d_filled_bits > d_word_bits;
    filled.resize(fills ? d_filled_bits : 0);
    HWY_DYNAMIC_DISPATCH(demap_quadrant)
    (*this, in, noise_variance, variances, fills ? filled.data() : llr);
    if (fills)
        std::copy_n(filled.begin(), d_word_bits, llr);
}

} // namespace gr::shaping
#endif
