// SPDX-License-Identifier: GPL-3.0-or-later
// Measurements on a run of known symbols: a marker, or either end of a lead.
#pragma once

#include "dsp/split_iq.h"

namespace gr::shaping::markers
{

inline std::complex<double> phasor(double cycles)
{
    return std::polar(1.0, two_pi * cycles);
}

float mean_power(const sample* y, size_t count);

/// The energy of y about its mean. A carrier alone counts for a little, so that it scores nothing.
float varying_energy(float energy, sample sum, size_t count);
float varying_energy(const sample* y, size_t count);

/// The energy of y that a multiple of `known` explains, both taken about their means. Over
/// varying_energy() it is a score from 0 to 1, which no level or phase changes.
float explained_energy(const sample* y, const sample* known, size_t count);

/// The score that `count` other symbols pass with the probability exp(-rarity).
float chance_score(const std::vector<sample>& known, size_t count, float rarity);

/// The channel at a word, by least squares.
struct word_fit {
    double time;   ///< of the word's middle
    sample gain;   ///< there
    float energy;  ///< of the known symbols
    double slope;  ///< of the phase, in cycles a symbol
    float inertia; ///< the sum of each known symbol's energy times its squared time from the middle
    float residual; ///< the energy that is left
    float freedom;  ///< of how many symbols' noise
};

/// The word lies at y[first] to y[first + count - 1], and times count from y[0].
word_fit fit_word(const sample* y, size_t first, const sample* known, size_t count);

/// How many symbols of a word the stream's start has cut off. They are exactly 0.
size_t missing_symbols(const sample* y, size_t count);

} // namespace gr::shaping::markers
