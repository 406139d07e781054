// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_format.h"
#include "modem/receiver/level.h"

namespace gr::shaping
{

/// The carrier's frequency, phase and level through one frame, from its known symbols: the prefix,
/// then the pilots. Decisions on shaped QAM near capacity are mostly wrong, so none are used.
///
/// The frequency is the phase of the pilots' autocorrelation, at lags that grow threefold; a short
/// frame adds the slope of all its phases. What is
/// left of the phase is taken as a random walk, for the Kalman smoother. level_track does the rest.
class carrier_track
{
public:
    /// `gains` are the received known symbols over the sent ones. With `adapt`, a faster or slower
    /// walk is assumed where it predicts the pilots clearly better.
    void fit(const frame_layout& layout, iq_view gains, bool adapt);

    /// The phase at a known symbol, as a number of size 1, and the level there.
    sample phase(size_t known) const { return d_phases[knot_of(known)] * d_carrier[known]; }
    float level(size_t known) const { return d_level.at(knot_of(known)); }

    const level_track& levels() const { return d_level; }

    /// In cycles a symbol.
    double frequency() const { return d_frequency; }

    /// Divides the channel out of what follows the prefix, and leaves the pilots out. It spoils
    /// `body`.
    void undo(const frame_layout& layout, iq_view body, iq_view data) const;

    /// The reverse, for a whole frame with its known symbols.
    void redo(const frame_layout& layout, const sample* known, const sample* data,
              iq_view frame) const;

private:
    static constexpr size_t prefix_piece = 16; // symbols that share a knot
    static constexpr size_t prefix_knots = prefix_symbols / prefix_piece;

    static size_t knot_of(size_t known)
    {
        return known < prefix_symbols ? known / prefix_piece
                                      : known - prefix_symbols + prefix_knots;
    }

    void find_frequency(const frame_layout& layout, iq_view pilots);
    double slope() const;
    void list_knots(const frame_layout& layout, iq_view gains);

    double d_frequency = 0;
    std::vector<sample> d_carrier;       // that frequency's phase at each known symbol
    std::vector<smoother::knot> d_knots; // without it
    std::vector<sample> d_phases;        // the walk at each knot
    smoother d_smoother;
    level_track d_level;
};

} // namespace gr::shaping
