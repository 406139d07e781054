// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/resampler.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/resampler.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

void resample_kernel(const resampler::bank& bank, const sample* in, uint64_t time, sample* out,
                     size_t count)
{
    const size_t floats = bank.floats;
    for (size_t k = 0; k < count; ++k, time += bank.step) {
        const auto* x = reinterpret_cast<const float*>(in + (time >> 32));
        const size_t phase = ((time & UINT32_MAX) * bank.phases + (uint64_t{1} << 31)) >> 32;
        const float* taps = bank.taps.data() + phase * floats;
#if HWY_TARGET == HWY_SCALAR
        sample sum = 0;
        for (size_t i = 0; i < floats; i += 2)
            sum += taps[i] * sample(x[i], x[i + 1]);
        out[k] = sum;
#else
        const hn::CappedTag<float, 8> d;
        const hn::Full128<float> four;
        const hn::Full64<float> two;
        auto even = hn::Zero(d), odd = even;
        for (size_t i = 0; i < floats; i += 2 * hn::Lanes(d)) {
            even = hn::MulAdd(hn::Load(d, taps + i), hn::LoadU(d, x + i), even);
            const size_t j = i + hn::Lanes(d);
            odd = hn::MulAdd(hn::Load(d, taps + j), hn::LoadU(d, x + j), odd);
        }
        const auto all = hn::Add(even, odd);
#if HWY_MAX_BYTES > 16
        const auto sum = hn::Add(hn::LowerHalf(four, all), hn::UpperHalf(four, all));
#else
        const hn::Vec<decltype(four)> sum = all;
#endif
        hn::StoreU(hn::Add(hn::LowerHalf(two, sum), hn::UpperHalf(two, sum)), two,
                   reinterpret_cast<float*>(out + k));
#endif
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(resample_kernel);

resampler::resampler(double step, double delay, double reach, size_t phases,
                     const std::function<double(double)>& response)
{
    const auto half = static_cast<size_t>(std::ceil(reach));
    const auto whole_delay = static_cast<size_t>(std::ceil(delay));
    d_span = 2 * half;
    d_bank = {phases,
              (2 * d_span + 15) / 16 * 16,
              {},
              static_cast<uint64_t>(std::llround(step * 0x1p32))};
    d_bank.taps.resize((phases + 1) * d_bank.floats);
    for (size_t phase = 0; phase <= phases; ++phase) {
        const double first = static_cast<double>(half - 1) +
                             static_cast<double>(phase) / static_cast<double>(phases);
        for (size_t t = 0; t < d_span; ++t)
            std::fill_n(&d_bank.taps[phase * d_bank.floats + 2 * t], 2,
                        static_cast<float>(response(first - static_cast<double>(t))));
    }
    d_held = half - 1 + whole_delay; // zeros before the first input
    d_time = std::llround((static_cast<double>(whole_delay) - delay) * 0x1p32);
}

sample* resampler::extend(size_t count)
{
    d_held += count;
    // A filter's padding reads past the last input, and multiplies it by zero.
    d_input.resize(std::max(d_input.size(), d_held + 8));
    return d_input.data() + d_held - count;
}

void resampler::write(std::vector<sample>& out)
{
    const uint64_t end = d_held < d_span ? 0 : uint64_t{d_held - d_span + 1} << 32;
    if (d_time >= end)
        return;
    const size_t count = (end - d_time - 1) / d_bank.step + 1;
    out.resize(out.size() + count);
    HWY_DYNAMIC_DISPATCH(resample_kernel)
    (d_bank, d_input.data(), d_time, out.data() + out.size() - count, count);
    d_time += count * d_bank.step;
    const size_t used = std::min<size_t>(d_time >> 32, d_held);
    std::copy(d_input.begin() + used, d_input.begin() + d_held, d_input.begin());
    d_held -= used;
    d_time -= uint64_t{used} << 32;
}

} // namespace gr::shaping
#endif
