// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

namespace gr::shaping::markers
{

/// What unknown data says of the carrier: the spectral lines of its phase taken twice and four
/// times (Viterbi and Viterbi). They are summed ring by ring, so that a shaped constellation's
/// rings do not cancel.
class spectral_lines
{
public:
    /// The lines at one frequency.
    struct strength {
        /// The log-likelihood of a phase at the data's first symbol, in cycles. A constellation
        /// that is its own mirror image in the real axis has real lines. For any other, the phase
        /// is ignored.
        double at_phase(double phase) const;

        double total; ///< the log-likelihood at the best phase of each line
        std::complex<double> second_squared, fourth_squared;
    };

    /// Prepares for frequencies within `reach` of `centre`, in cycles a symbol.
    void measure(const sample* data, size_t count, double centre, double reach);

    strength at(double frequency) const;

private:
    static constexpr size_t rings = 16;
    static constexpr float rings_to_rms = 6;

    struct ring_sums {
        void add(const ring_sums& other, sample turn);
        sample operator[](size_t ring) const { return {re[ring], im[ring]}; }

        std::array<float, rings> re, im;
    };
    struct piece {
        ring_sums second, fourth;
    };

    double d_centre = 0;
    size_t d_piece_size = 1; // symbols, so few that the phase hardly moves within reach
    std::vector<piece> d_pieces;
    std::array<double, rings> d_counts{};
};

} // namespace gr::shaping::markers
