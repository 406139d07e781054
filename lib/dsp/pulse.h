// SPDX-License-Identifier: GPL-3.0-or-later
// The root-raised-cosine pulse, and the transmitter's filter.
#pragma once

#include "dsp/mixer.h"
#include "dsp/resampler.h"

#include <optional>

namespace gr::shaping
{

constexpr double roll_off = 0.25;
constexpr size_t pulse_reach = 8; ///< symbols on each side of the peak

/// Of unit energy, with time in symbols.
double pulse(double time);

/// The pulse after the matched filter, a raised cosine, midway between the symbols on both sides.
constexpr size_t half_pulse_reach = 16;
const std::array<float, 2 * half_pulse_reach>& half_pulse();

/// For each sample of a symbol in turn, the 2 * pulse_reach + 1 taps of a filter at the symbol
/// rate.
std::vector<float> polyphase_pulse(size_t sps, float amplitude);

/// Symbols to samples: the pulse at any rate, a shift in frequency, and clipping at 1.
class pulse_shaper
{
public:
    /// `offset` is in symbol rates.
    pulse_shaper(double sps, double offset, float amplitude);

    /// Where to put `count` symbols for the next write().
    iq_view prepare(size_t count) { return d_symbols.resize(history + count) + history; }

    /// Appends sps samples for each. They lag by pulse_reach symbols.
    void write(size_t count, std::vector<sample>& samples);

private:
    static constexpr size_t history = 2 * pulse_reach;

    void interpolate(iq_view symbols, size_t count, std::vector<sample>& samples);

    // For a small whole sps, each sample of a symbol has a filter that runs at the symbol rate.
    size_t d_whole_sps = 0;
    std::vector<float> d_taps;            // history + 1 for each
    std::optional<resampler> d_resampler; // for any other

    mixer d_mixer;
    iq_buffer d_symbols;
    iq_buffer d_phase;
};

} // namespace gr::shaping
