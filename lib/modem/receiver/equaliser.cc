// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/equaliser.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

using number = std::complex<double>;
using column_of = std::array<number, equaliser::taps>;

} // namespace

void equaliser::observe(iq_view y, const std::vector<size_t>& positions)
{
    d_count = positions.size();
    d_stride = (d_count + 15) / 16 * 16;
    const iq_view all = d_columns.resize(taps * d_stride);
    for (size_t tap = 0; tap < taps; ++tap) {
        const iq_view seen = all + tap * d_stride;
        for (size_t i = 0; i < d_count; ++i)
            seen.set(i, y[positions[i] + tap]);
        for (size_t other = 0; other <= tap; ++other)
            d_gram[tap][other] = inner(seen, column(other), d_count);
    }
    d_taps.fill(0);
    d_taps[centre] = 1;
    d_dense_factor = false;
}

// The lower triangle, with the reciprocals of its diagonal.
void equaliser::factorise(bool sparse)
{
    d_used.clear();
    d_freedom = 0;
    for (size_t tap = 0; tap < taps; ++tap) {
        const double energy = d_gram[tap][tap].real() + 1e-9;
        // What the tap's last value has beyond chance serves as the variance of a prior.
        const double prior = std::norm(d_taps[tap]) - 2 * d_error / energy;
        if (sparse && !(prior > 0))
            continue;
        const double ridge = sparse ? d_error / prior : 1e-6 * energy;
        d_freedom += static_cast<float>(energy / (energy + ridge));
        const size_t row = d_used.size();
        d_used.push_back(tap);
        for (size_t col = 0; col <= row; ++col) {
            number rest = d_gram[tap][d_used[col]];
            for (size_t k = 0; k < col; ++k)
                rest -= times(d_factor[row][k], std::conj(d_factor[col][k]));
            d_factor[row][col] = col < row ? rest * d_factor[col][col].real()
                                           : 1 / std::sqrt(std::max(rest.real() + ridge, 1e-9));
        }
    }
    d_dense_factor = !sparse;
}

void equaliser::train(iq_view wanted, bool sparse)
{
    if (sparse || !d_dense_factor)
        factorise(sparse);
    const size_t size = d_used.size();
    column_of x;
    double left = measure(wanted, d_count).energy;
    for (size_t row = 0; row < size; ++row) {
        x[row] = inner(column(d_used[row]), wanted, d_count);
        for (size_t k = 0; k < row; ++k)
            x[row] -= d_factor[row][k] * x[k];
        x[row] *= d_factor[row][row].real();
        left -= std::norm(x[row]);
    }
    d_taps.fill(0);
    for (size_t row = size; row-- > 0;) {
        for (size_t k = row + 1; k < size; ++k)
            x[row] -= times(x[k], std::conj(d_factor[k][row]));
        x[row] *= d_factor[row][row].real();
        d_taps[d_used[row]] = sample(x[row]);
    }
    d_error = std::max(left, 0.0) / (static_cast<double>(d_count) - d_freedom);
}

void equaliser::filter_by(const std::function<iq_view(size_t)>& input, size_t count,
                          iq_view out) const
{
    std::array<iq_view, taps> inputs{};
    std::array<sample, taps> weights{};
    size_t used = 0;
    for (size_t tap = 0; tap < taps; ++tap) {
        if (d_taps[tap] != sample(0)) {
            inputs[used] = input(tap);
            weights[used++] = d_taps[tap];
        }
    }
    combine(inputs.data(), weights.data(), used, out, count);
}

void equaliser::predict(iq_view out)
{
    filter_by([this](size_t tap) { return column(tap); }, d_count, out);
}

void equaliser::apply(iq_view y, size_t count, iq_view out) const
{
    filter_by([y](size_t tap) { return y + tap; }, count, out);
}

} // namespace gr::shaping
