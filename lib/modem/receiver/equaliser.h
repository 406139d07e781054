// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_format.h"

#include <functional>

namespace gr::shaping
{

/// A linear equaliser at the symbol rate, fitted by least squares to one frame's known symbols.
///
/// With some 350 of them, each tap fitted costs 0.012 dB. So a first fit shows which taps stand out
/// of the noise, and a second keeps only those, each shrunk by a ridge that its first value sets
/// (empirical Bayes): a clean channel pays for one or two. Cholesky's method solves both.
class equaliser
{
public:
    static constexpr size_t taps = 32;
    static constexpr size_t centre = 20; ///< taps on earlier symbols, for echoes that come late

    /// `y` starts `centre` symbols before the frame. Resets the taps to pass it unchanged.
    void observe(iq_view y, const std::vector<size_t>& positions);

    /// Fits the output at the positions to `wanted`. `sparse` needs an earlier fit.
    void train(iq_view wanted, bool sparse);

    /// The output at the positions.
    void predict(iq_view out);

    /// The output for `count` symbols; `y` starts `centre` symbols before them.
    void apply(iq_view y, size_t count, iq_view out) const;

    /// About how many taps were fitted.
    float freedom() const { return d_freedom; }

private:
    using number = std::complex<double>;

    using matrix = std::array<std::array<number, taps>, taps>;

    iq_view column(size_t tap) { return d_columns.start() + tap * d_stride; }
    void factorise(bool sparse);
    void filter_by(const std::function<iq_view(size_t)>& input, size_t count, iq_view out) const;

    size_t d_count = 0;
    size_t d_stride = 0; // whole cache lines
    iq_buffer d_columns; // for each tap, what it sees at each position
    matrix d_gram{};
    std::vector<size_t> d_used; // the taps of the fit
    matrix d_factor{};          // of their Gram matrix with its ridge
    bool d_dense_factor = false;
    std::array<sample, taps> d_taps{};
    double d_error = 0; // of one output
    float d_freedom = 0;
};

} // namespace gr::shaping
