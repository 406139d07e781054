// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/marker/gain_curve.h"
#include "link/marker/lines.h"
#include "link/marker/word.h"

namespace gr::shaping::markers
{

/// The carrier through a frame that has known symbols only at its ends.
///
/// Words at both ends give the gain there, but leave the number of whole turns between them open.
/// One word alone leaves the frequency open. Three log-likelihoods settle either: the phase's slope
/// within the words, the data's spectral lines, and the frequency of the frame before.
class frequency_search
{
public:
    struct frame_body {
        const sample* symbols;
        size_t count;
        double time;  ///< of the first symbol, as the words count it
        float noise;  ///< the variance, above 0
        bool follows; ///< the frame before without a gap
    };

    explicit frequency_search(size_t period) : d_period(static_cast<double>(period)) {}

    gain_curve between(const frame_body& body, const word_fit& first, const word_fit& last);
    gain_curve beside(const frame_body& body, const word_fit& word);

    /// Of the last frame, in cycles a symbol.
    double frequency() const { return d_frequency; }

private:
    struct range {
        double centre, reach;
    };

    range measure_lines(const frame_body& body, range open);
    double prior(double frequency, double spread) const;

    double d_period;
    spectral_lines d_lines;
    double d_frequency = 0;
    double d_spread = 0; // its standard deviation, in turns a frame
    double d_margin = 0; // the log-likelihood by which it beat any other number of turns
};

} // namespace gr::shaping::markers
