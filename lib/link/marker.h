// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <array>
#include <optional>

namespace gr::shaping
{

/// Finds blocks of symbols by a known word before each, and puts their level and phase right.
///
/// A marker is found by its normalised correlation, which no level changes. The markers at both
/// ends of a block give the gain there, but leave the number of whole turns between them open.
/// Three log-likelihoods settle it: the phase's slope within the markers; the spectral lines of the
/// data raised to the second and fourth power (Viterbi and Viterbi), taken ring by ring so that a
/// shaped constellation's rings do not cancel; and the frequency of the block before.
class marker_tracker
{
public:
    /// In cycles a symbol.
    static constexpr double max_frequency = 2e-3;

    marker_tracker(const std::vector<sample>& marker, size_t length);

    /// The first of `starts` places at which a marker begins. It reads look_ahead() past the last.
    std::optional<size_t> find(const sample* y, size_t starts) const;
    size_t look_ahead() const { return d_template.size() + side_lobes; }

    /// Whether a marker begins here, where one is due.
    bool confirms(const sample* y) const;

    /// `y` has a marker and a block, and with `closed` the next marker.
    void correct(const sample* y, bool closed, sample* out);

private:
    static constexpr size_t side_lobes = 8;
    static constexpr size_t piece = 16; // symbols whose powers are summed
    static constexpr size_t rings = 8;
    using ring_sums = std::array<sample, 2 * rings>;

    sample match(const sample* y, double frequency) const;
    float score(const sample* y) const;
    void sum_powers(const sample* data, float level);
    float line_strength(double frequency) const;
    void settle_frequency(const sample* y);

    std::vector<sample> d_template; // the marker less its mean, at a gain of 1
    float d_energy = 0;             // of that
    float d_least_score;
    size_t d_length;
    std::optional<double> d_frequency;
    bool d_confident = false;
    std::vector<ring_sums> d_pieces;
    std::array<float, rings> d_counts{};
};

} // namespace gr::shaping
