// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/preamble.h"

#include <deque>

namespace gr::shaping
{

/// Samples and a synchroniser's triggers to the rows of frames, ready for the FFT.
///
/// Triggers within a frame are tried too, and a header there ends it: samples may have been lost.
class frame_cutter
{
public:
    struct frame {
        ofdm_header header;
        uint64_t first_sample;    ///< of the first sync word's window
        double frequency;         ///< in sample rates
        std::vector<sample> rows; ///< fewer than the header tells, if the frame was cut short
    };

    frame_cutter(const ofdm_grid& grid, size_t decimation, transform fft);

    void add_samples(const sample* samples, size_t count);
    /// One for every `decimation` samples; any but 0 is a trigger.
    void add_triggers(const uint8_t* triggers, size_t count);
    /// By how many samples the triggers lag.
    size_t lead() const { return d_end - std::min(d_end, d_triggered); }

    /// With `has_ended`, no more will come.
    std::optional<frame> next(bool has_ended);

    /// Forgets all but the DC offset. If it `searches`, it tries everywhere in place of triggers.
    void reset(bool searches);

private:
    struct found {
        preamble_reader::start start;
        uint64_t window;
    };

    uint64_t end_of(const found& one) const;
    size_t reach_of(size_t length) const; // how far a frame's windows may move
    std::optional<found> tried(uint64_t trigger);
    frame cut(const found& one, uint64_t end);
    const sample* without_dc(uint64_t first, size_t count);
    void average_to(uint64_t end);
    void forget();

    ofdm_grid d_grid;
    ofdm_format d_format;
    preamble_reader d_reader;
    size_t d_decimation;
    // Samples count from a little before the stream, where they are 0.
    uint64_t d_origin;
    std::vector<sample> d_samples;
    uint64_t d_first = 0, d_end = 0, d_triggered = 0, d_covered = 0, d_averaged = 0;
    std::deque<uint64_t> d_triggers;
    bool d_searches = false;
    std::optional<found> d_open;
    std::complex<double> d_mean;
    double d_power = 0, d_weight = 0;
    std::vector<sample> d_piece;
};

} // namespace gr::shaping
