// SPDX-License-Identifier: GPL-3.0-or-later
// The root-raised-cosine pulse, and the transmitter's filter.
#pragma once

#include "dsp/split_iq.h"

namespace gr::shaping
{

constexpr double roll_off = 0.25;
constexpr size_t pulse_reach = 8; ///< symbols on each side of the peak

/// Of unit energy, with time in symbols.
double pulse(double time);

class pulse_shaper
{
public:
    pulse_shaper(size_t sps, float amplitude);

    /// Where to put `count` symbols for the next write().
    iq_view prepare(size_t count) { return d_symbols.resize(history + count) + history; }

    /// Appends sps samples for each, with I and Q clipped at 1. They lag by pulse_reach symbols.
    void write(size_t count, std::vector<sample>& samples);

private:
    static constexpr size_t history = 2 * pulse_reach;

    size_t d_sps;
    std::vector<float> d_taps; // history + 1 for each sample of a symbol
    iq_buffer d_symbols;
    iq_buffer d_phase;
};

} // namespace gr::shaping
