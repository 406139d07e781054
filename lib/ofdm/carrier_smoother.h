// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"
#include "ofdm/row_sums.h"

namespace gr::shaping
{

/// Takes noise out of a channel's estimate across carriers, by a Wiener filter for the delays that
/// the estimate itself shows. It works on overlapping bands, so its cost is linear in the carriers.
class carrier_smoother
{
public:
    /// `carriers` are rising.
    explicit carrier_smoother(std::vector<size_t> carriers);

    /// `noise` is the variance of each value of `channel`.
    void design(const std::vector<sample>& channel, const std::vector<float>& noise);

    /// For that channel, or one with the same delays.
    void apply(sample* channel);

    /// The share of white noise that passes.
    float leverage() const { return d_leverage; }

private:
    using value = std::complex<double>;

    struct band {
        size_t first, end;           // of the carriers that it reads
        size_t first_kept, end_kept; // and that it smooths
        // Row j has column j of the covariance's Cholesky factor after the diagonal, that of its
        // adjoint before it, and the diagonal's inverse.
        std::vector<matrix_row> factor;
    };

    void add_delays(const band& one, const std::vector<sample>& channel,
                    std::vector<double>& powers) const;
    void factorise(band& one, const matrix_row& correlation) const;

    std::vector<size_t> d_carriers;
    std::vector<band> d_bands;
    std::vector<double> d_noise;
    std::vector<sample> d_given;
    float d_leverage = 1;
};

} // namespace gr::shaping
