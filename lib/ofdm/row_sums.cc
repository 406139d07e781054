// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/row_sums.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ofdm/row_sums.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::shaping::HWY_NAMESPACE
{
namespace hn = hwy::HWY_NAMESPACE;

void add_rows_kernel(matrix_row& sum, const matrix_row* rows, const std::complex<double>* weights,
                     size_t count, size_t first, size_t end)
{
    constexpr hn::CappedTag<double, 8> wide;
    constexpr size_t step = hn::MaxLanes(wide);
    for (size_t i = first - first % step; i < end; i += step) {
        auto re = hn::Load(wide, &sum.re[i]), im = hn::Load(wide, &sum.im[i]);
        auto other_re = hn::Zero(wide), other_im = hn::Zero(wide);
        for (size_t k = 0; k < count; ++k) {
            const auto a = hn::Set(wide, weights[k].real()), b = hn::Set(wide, weights[k].imag());
            const auto x = hn::Load(wide, &rows[k].re[i]), y = hn::Load(wide, &rows[k].im[i]);
            re = hn::MulAdd(a, x, re);
            im = hn::MulAdd(a, y, im);
            other_re = hn::MulAdd(b, y, other_re);
            other_im = hn::MulAdd(b, x, other_im);
        }
        hn::Store(hn::Sub(re, other_re), wide, &sum.re[i]);
        hn::Store(hn::Add(im, other_im), wide, &sum.im[i]);
    }
}

} // namespace gr::shaping::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::shaping
{

HWY_EXPORT(add_rows_kernel);

void add_rows(matrix_row& sum, const matrix_row* rows, const std::complex<double>* weights,
              size_t count, size_t first, size_t end)
{
    HWY_DYNAMIC_DISPATCH(add_rows_kernel)(sum, rows, weights, count, first, end);
}

} // namespace gr::shaping
#endif
