// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <cstddef>

namespace gr::shaping
{

/// A row of a small complex matrix, laid out for SIMD.
struct alignas(64) matrix_row {
    static constexpr size_t size = 64;

    std::complex<double> get(size_t i) const { return {re[i], im[i]}; }

    void set(size_t i, std::complex<double> value)
    {
        re[i] = value.real();
        im[i] = value.imag();
    }

    std::array<double, size> re{}, im{};
};

/// Adds `count` weighted rows to the columns from `first` up to `end`, and perhaps to others.
void add_rows(matrix_row& sum, const matrix_row* rows, const std::complex<double>* weights,
              size_t count, size_t first = 0, size_t end = matrix_row::size);

} // namespace gr::shaping
