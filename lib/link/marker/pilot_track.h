// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/smoother.h"
#include "link/marker/gain_curve.h"

namespace gr::shaping::markers
{

/// Whether the pilots are in their places in a frame that begins at y, whatever the gain and the
/// frequency. It takes about 25 pilots to tell.
bool pilots_are_present(const frame_format& format, const sample* y);

/// The channel through one frame, from its pilots and the words at its ends.
///
/// The frequency is the peak of their spectrum. What is left of the gain is taken as a random walk
/// in the complex plane, where a fade is a smooth passage by 0, although the phase leaps. The
/// Kalman smoother follows it, and cross-validation chooses how fast it walks.
class pilot_track
{
public:
    struct result {
        gain_curve curve;
        float misfit;  ///< the mean squared distance of a pilot from what the other symbols predict
        float power;   ///< of the received pilots
        size_t pilots; ///< that the stream had
    };

    /// The frequency is within `reach` of `centre`, in cycles a symbol.
    result fit(const frame_format& format, const received_frame& frame, double centre,
               double reach);

private:
    void add_knot(const sample* y, size_t first, const sample* known, size_t count);
    void add_word(const sample* y, size_t first, const sample* known, size_t count);
    double strongest_frequency(double centre, double reach, double span);
    size_t choose_walk(size_t spacing);

    std::vector<smoother::knot> d_knots;
    std::vector<double> d_times;         // of the knots, exact in the longest frames too
    std::array<smoother, 2> d_smoothers; // for the slow walks and the fast ones
    std::vector<sample> d_sums;          // at each frequency that is tried
    std::vector<float> d_spectrum;
};

} // namespace gr::shaping::markers
