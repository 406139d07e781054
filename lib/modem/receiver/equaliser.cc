// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/equaliser.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

using number = std::complex<double>;
using column_of = std::array<number, equaliser::taps>;

// a * conj(b), without the library's care for infinities.
number times_conjugate(number a, number b)
{
    return {a.real() * b.real() + a.imag() * b.imag(), a.imag() * b.real() - a.real() * b.imag()};
}

// Solves a Hermitian positive system, given its lower triangle, by Cholesky's method in place.
void solve(std::array<column_of, equaliser::taps>& matrix, column_of& x, size_t size)
{
    for (size_t row = 0; row < size; ++row) {
        for (size_t col = 0; col <= row; ++col) {
            number rest = matrix[row][col];
            for (size_t k = 0; k < col; ++k)
                rest -= times_conjugate(matrix[row][k], matrix[col][k]);
            matrix[row][col] =
                col < row ? rest / matrix[col][col].real() : std::sqrt(std::max(rest.real(), 1e-9));
        }
        for (size_t k = 0; k < row; ++k)
            x[row] -= matrix[row][k] * x[k];
        x[row] /= matrix[row][row].real();
    }
    for (size_t row = size; row-- > 0;) {
        for (size_t k = row + 1; k < size; ++k)
            x[row] -= times_conjugate(x[k], matrix[k][row]);
        x[row] /= matrix[row][row].real();
    }
}

void add_product(iq_view in, sample factor, iq_view out, size_t count)
{
    const std::array<float, 3> parts = {factor.real(), factor.imag(), -factor.imag()};
    filter(in, &parts[0], 1, out, count, true);
    filter(in.re, &parts[1], 1, out.im, count, true);
    filter(in.im, &parts[2], 1, out.re, count, true);
}

} // namespace

void equaliser::observe(iq_view y, const std::vector<size_t>& positions)
{
    d_count = positions.size();
    d_columns.resize(taps * d_count);
    for (size_t tap = 0; tap < taps; ++tap) {
        const iq_view seen = column(tap);
        for (size_t i = 0; i < d_count; ++i)
            seen.set(i, y[positions[i] + tap]);
        for (size_t other = 0; other <= tap; ++other)
            d_gram[tap][other] = inner(seen, column(other), d_count);
    }
    d_taps.fill(0);
    d_taps[centre] = 1;
}

void equaliser::train(iq_view wanted, bool sparse)
{
    std::array<size_t, taps> used{};
    std::array<column_of, taps> matrix;
    column_of cross;
    size_t size = 0;
    d_freedom = 0;
    for (size_t tap = 0; tap < taps; ++tap) {
        const double energy = d_gram[tap][tap].real() + 1e-9;
        // What the tap's last value has beyond chance serves as the variance of a prior.
        const double prior = std::norm(d_taps[tap]) - 2 * d_error / energy;
        if (sparse && !(prior > 0))
            continue;
        const double ridge = sparse ? d_error / prior : 1e-6 * energy;
        used[size] = tap;
        for (size_t i = 0; i <= size; ++i)
            matrix[size][i] = d_gram[tap][used[i]];
        matrix[size][size] += ridge;
        cross[size++] = inner(column(tap), wanted, d_count);
        d_freedom += static_cast<float>(energy / (energy + ridge));
    }
    column_of found = cross;
    solve(matrix, found, size);
    d_taps.fill(0);
    double left = measure(wanted, d_count).energy;
    for (size_t i = 0; i < size; ++i) {
        d_taps[used[i]] = sample(found[i]);
        left -= times_conjugate(cross[i], found[i]).real();
    }
    d_error = std::max(left, 0.0) / (static_cast<double>(d_count) - d_freedom);
}

void equaliser::predict(iq_view out)
{
    std::fill_n(out.re, d_count + iq_buffer::slack, 0);
    std::fill_n(out.im, d_count + iq_buffer::slack, 0);
    for (size_t tap = 0; tap < taps; ++tap)
        if (d_taps[tap] != sample(0))
            add_product(column(tap), d_taps[tap], out, d_count);
}

void equaliser::apply(iq_view y, size_t count, iq_view out) const
{
    std::array<float, taps> re{};
    std::array<float, taps> im{};
    std::array<float, taps> minus_im{};
    for (size_t tap = 0; tap < taps; ++tap) {
        re[tap] = d_taps[tap].real();
        im[tap] = d_taps[tap].imag();
        minus_im[tap] = -im[tap];
    }
    filter(y, re.data(), taps, out, count, false);
    filter(y.re, im.data(), taps, out.im, count, true);
    filter(y.im, minus_im.data(), taps, out.re, count, true);
}

} // namespace gr::shaping
