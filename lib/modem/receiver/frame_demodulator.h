// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/carrier.h"
#include "modem/receiver/detection.h"
#include "modem/receiver/equaliser.h"

namespace gr::shaping
{

/// A frame's data symbols, at unit gain, and what is known of their noise.
struct equalised_frame {
    iq_buffer symbols;
    float noise_variance;           ///< the mean, as the known symbols show it
    std::vector<float> group_noise; ///< of each group between two pilots; empty if all are alike
    double carrier_offset;          ///< in symbol rates
    double clock;                   ///< see timing
};

/// Synchronises and equalises one frame. Nothing carries over to the next, so the first of a burst
/// is as good as any, and a disturbance costs only the frames that it touches.
class frame_demodulator
{
public:
    /// The front end has shifted the samples by `offset` symbol rates.
    explicit frame_demodulator(double offset) : d_offset(offset) {}

    /// It spoils the window.
    void run(sample_window& frame, const detection& found, const frame_layout& layout,
             equalised_frame& out);

private:
    void clean(sample_window& frame, const detection& found, size_t symbols);
    int whole_symbols_off(sample_window& frame, double first);
    void list_known(frame_header header, const frame_layout& layout);
    iq_view measure_gains();
    void train(const frame_layout& layout);
    void measure_noise(const frame_layout& layout, equalised_frame& out);

    double d_offset;
    tone_canceller d_canceller;
    equaliser d_equaliser;
    carrier_track d_carrier;
    std::vector<size_t> d_positions; // of the known symbols
    std::vector<sample> d_known;
    iq_buffer d_received;
    iq_buffer d_equalised;
    iq_buffer d_at_known;
};

} // namespace gr::shaping
