// SPDX-License-Identifier: GPL-3.0-or-later
// What the demappers share. Highway includes this once for each instruction set.
#if defined(SHAPING_EXPONENTIALS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHAPING_EXPONENTIALS_INL_H
#undef SHAPING_EXPONENTIALS_INL_H
#else
#define SHAPING_EXPONENTIALS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, 16> d;
constexpr hn::RebindToSigned<decltype(d)> di;
using floats = hn::Vec<decltype(d)>;
constexpr float log2_e = 1.44269504F;

// Highway's Exp and Log take twice as long as these two, for digits that nothing needs.

// 2^x for x <= 0, within 3e-6. The floor keeps a product of two clear of slow subnormal numbers.
constexpr float least_weight = 0x1p-60F;
HWY_INLINE floats weight(floats x)
{
    x = hn::Max(x, hn::Set(d, -60));
    const auto shift = hn::Set(d, 12582912); // 1.5 * 2^23, which rounds into the low bits
    const auto whole = hn::Add(x, shift);
    const auto rest = hn::Sub(x, hn::Sub(whole, shift));
    auto sum = hn::Set(d, 0.00956052F);
#pragma GCC unroll 4
    for (const float coefficient : {0.05591712F, 0.24024982F, 0.69312196F, 0.99999919F})
        sum = hn::MulAdd(sum, rest, hn::Set(d, coefficient));
    return hn::BitCast(d, hn::Add(hn::BitCast(di, sum), hn::ShiftLeft<23>(hn::BitCast(di, whole))));
}

// The natural logarithm of a normal number, within 2e-6 and exactly 0 at 1.
HWY_INLINE floats logarithm(floats x)
{
    const auto bits = hn::BitCast(di, x);
    const auto exponent = hn::ShiftRight<23>(hn::Sub(bits, hn::BitCast(di, hn::Set(d, 2.0F / 3))));
    const auto rest =
        hn::Sub(hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<23>(exponent))), hn::Set(d, 1));
    auto sum = hn::Set(d, -0.1971391F);
#pragma GCC unroll 5
    for (const float coefficient : {0.2312271F, -0.2479404F, 0.3315309F, -0.500039F, 1.0000255F})
        sum = hn::MulAdd(sum, rest, hn::Set(d, coefficient));
    return hn::MulAdd(sum, rest, hn::Mul(hn::ConvertTo(d, exponent), hn::Set(d, 1 / log2_e)));
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
