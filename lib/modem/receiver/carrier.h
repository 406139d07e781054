// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_format.h"

namespace gr::shaping
{

/// The carrier's phase through one frame, from its known symbols: the header, then the pilots.
///
/// Decisions on shaped QAM near capacity are mostly wrong, so none are used. The phase is taken as
/// a frequency and a random walk, which a Kalman filter from each end smooths.
class carrier_track
{
public:
    /// `gains` are the received known symbols over the sent ones. With `adapt`, a faster or slower
    /// walk is assumed where it predicts the pilots clearly better.
    void fit(const frame_layout& layout, iq_view gains, bool adapt);

    /// The phase at a known symbol.
    sample at(size_t known) const;

    /// In cycles a symbol.
    double frequency() const { return d_frequency; }

    /// The turn, in cycles, that undoes the phase of each data symbol and pilot.
    void undo(const frame_layout& layout, float* cycles) const;

private:
    struct belief {
        belief operator+(const belief& other) const
        {
            return {sum + other.sum, weight + other.weight};
        }
        sample mean() const { return weight > 0 ? sum / weight : 0; }

        sample sum;
        float weight;
    };
    struct knot {
        float time;
        belief seen; // without the frequency
        belief from_others;
    };

    void find_frequency(const frame_layout& layout, iq_view pilots);
    float smooth(float step);
    sample carrier_at(double time) const;

    double d_frequency = 0;
    std::vector<knot> d_knots;
};

} // namespace gr::shaping
