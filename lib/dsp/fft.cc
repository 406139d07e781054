// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fft.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

void forward_stage(iq_view in, const float* twiddles, size_t half, iq_view out)
{
    constexpr hn::CappedTag<float, 16> d;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        const auto a_re = hn::LoadU(d, in.re + i), b_re = hn::LoadU(d, in.re + half + i);
        const auto a_im = hn::LoadU(d, in.im + i), b_im = hn::LoadU(d, in.im + half + i);
        const auto c = hn::LoadU(d, twiddles + i), s = hn::LoadU(d, twiddles + half + i);
        const auto re = hn::Sub(a_re, b_re), im = hn::Sub(a_im, b_im);
        hn::StoreInterleaved2(hn::Add(a_re, b_re), hn::NegMulAdd(im, s, hn::Mul(re, c)), d,
                              out.re + 2 * i);
        hn::StoreInterleaved2(hn::Add(a_im, b_im), hn::MulAdd(re, s, hn::Mul(im, c)), d,
                              out.im + 2 * i);
    }
}

void backward_stage(iq_view in, const float* twiddles, size_t half, iq_view out)
{
    constexpr hn::CappedTag<float, 16> d;
    for (size_t i = 0; i < half; i += hn::Lanes(d)) {
        auto a_re = hn::Zero(d), a_im = a_re, re = a_re, im = a_re;
        hn::LoadInterleaved2(d, in.re + 2 * i, a_re, re);
        hn::LoadInterleaved2(d, in.im + 2 * i, a_im, im);
        const auto c = hn::LoadU(d, twiddles + i), s = hn::LoadU(d, twiddles + half + i);
        const auto b_re = hn::MulAdd(im, s, hn::Mul(re, c));
        const auto b_im = hn::NegMulAdd(re, s, hn::Mul(im, c));
        hn::StoreU(hn::Add(a_re, b_re), d, out.re + i);
        hn::StoreU(hn::Add(a_im, b_im), d, out.im + i);
        hn::StoreU(hn::Sub(a_re, b_re), d, out.re + half + i);
        hn::StoreU(hn::Sub(a_im, b_im), d, out.im + half + i);
    }
}

void multiply_kernel(iq_view a, iq_view b, iq_view out, size_t count, bool add)
{
    constexpr hn::CappedTag<float, 16> d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto re = hn::LoadU(d, a.re + i), im = hn::LoadU(d, a.im + i);
        const auto c = hn::LoadU(d, b.re + i), s = hn::LoadU(d, b.im + i);
        const auto old_re = add ? hn::LoadU(d, out.re + i) : hn::Zero(d);
        const auto old_im = add ? hn::LoadU(d, out.im + i) : hn::Zero(d);
        hn::StoreU(hn::NegMulAdd(im, s, hn::MulAdd(re, c, old_re)), d, out.re + i);
        hn::StoreU(hn::MulAdd(re, s, hn::MulAdd(im, c, old_im)), d, out.im + i);
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(forward_stage);
HWY_EXPORT(backward_stage);
HWY_EXPORT(multiply_kernel);

namespace
{

// Calls stage(number, in, out) for each, back and forth between the values and a copy.
template <size_t MostSize, class Stage>
void each_stage(size_t stages, iq_view values, Stage stage)
{
    alignas(64) std::array<float, 2 * MostSize> spare;
    const size_t size = size_t{1} << stages;
    iq_view in = values, out = {spare.data(), spare.data() + size};
    for (size_t i = 0; i < stages; ++i, std::swap(in, out))
        stage(i, in, out);
    if (stages % 2 != 0)
        copy(in, size, values);
}

} // namespace

fft::fft(size_t stages) : d_stages(stages), d_twiddles(stages << stages)
{
    const size_t half = size() / 2;
    for (size_t stage = 0; stage < stages; ++stage) {
        const iq_view own = {&d_twiddles[stage * size()], &d_twiddles[stage * size() + half]};
        for (size_t i = 0; i < half; ++i) {
            const double turn = static_cast<double>(i >> stage << stage) / (2.0 * half);
            own.set(i, sample(std::polar(1.0, -two_pi * turn)));
        }
    }
}

const fft& fft::of_size(size_t size)
{
    static const auto all = [] {
        std::vector<fft> made;
        for (size_t stages = least_stages; stages <= most_stages; ++stages)
            made.push_back(fft(stages));
        return made;
    }();
    return all.at(__builtin_ctzll(size) - least_stages);
}

double fft::frequency(size_t bin) const
{
    double sum = 0;
    for (size_t stage = d_stages; stage-- > 0;) // the lowest bit weighs most
        sum = (sum + static_cast<double>(bin >> stage & 1)) / 2;
    return sum;
}

void fft::forward(iq_view values) const
{
    each_stage<1U << most_stages>(d_stages, values, [this](size_t i, iq_view in, iq_view out) {
        HWY_DYNAMIC_DISPATCH(forward_stage)(in, &d_twiddles[i * size()], size() / 2, out);
    });
}

void fft::backward(iq_view bins) const
{
    each_stage<1U << most_stages>(d_stages, bins, [this](size_t i, iq_view in, iq_view out) {
        const float* twiddles = &d_twiddles[(d_stages - 1 - i) * size()];
        HWY_DYNAMIC_DISPATCH(backward_stage)(in, twiddles, size() / 2, out);
    });
}

void multiply(iq_view a, iq_view b, iq_view out, size_t count, bool add)
{
    HWY_DYNAMIC_DISPATCH(multiply_kernel)(a, b, out, count, add);
}

} // namespace gr::shaping
#endif
