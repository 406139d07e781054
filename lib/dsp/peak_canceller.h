// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

namespace gr::shaping
{

/// Holds a signal's envelope to a level, without widening it past 0.7 symbol rates from the centre.
///
/// This is peak cancellation. A parabola through three samples finds each peak and its time, and a
/// band-limited pulse that just takes off the excess is subtracted there. Its side lobes raise new
/// peaks, so five passes follow each other; the first takes only the highest. The pulse's spectrum
/// is the inverse of the matched filter's, with a ridge, so that much of it lies in the roll-off
/// and beyond, where a receiver hardly sees it.
class peak_canceller
{
public:
    static constexpr double half_width = 0.7;

    /// The parabola needs at least 4 samples a symbol.
    explicit peak_canceller(double sps);

    /// Where to put the next `count` samples. A few thousand at a time stay in the cache.
    iq_view prepare(size_t count);

    /// Gives as many back, with delay(). They do not depend on how the stream is cut.
    iq_view apply(size_t count, float level);

    /// In samples.
    size_t delay() const { return (passes + 1) * d_pulse.reach + passes * group + widest; }

    static constexpr size_t passes = 5;
    static constexpr size_t group = 64;  ///< samples that are searched at once
    static constexpr size_t widest = 16; ///< vector
    static constexpr size_t phases = 8;  ///< of the pulse, within a sample

    struct pulse_table {
        size_t reach;            // on each side, in whole vectors
        size_t stride;           // of a phase, with a vector of zeros on each side
        std::vector<float> taps; // phases + 1 pulses
    };

private:
    pulse_table d_pulse;
    iq_buffer d_samples;
    size_t d_held;
    size_t d_passed = 0; // of those, by the last call
};

} // namespace gr::shaping
