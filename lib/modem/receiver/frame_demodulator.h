// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/carrier.h"
#include "modem/receiver/detection.h"
#include "modem/receiver/equaliser.h"

namespace gr::shaping
{

/// From the samples of one frame to its data symbols. Nothing carries over to the next frame, so
/// the first of a burst is as good as any, and a disturbance costs only the frames that it touches.
class frame_demodulator
{
public:
    /// Fills in the report's symbols and measurements, and returns the symbols' noise variance.
    float read(const front_end& signal, const detection& found, const frame_layout& layout,
               frame_report& report);

private:
    void list_known(frame_header header, const frame_layout& layout);
    int whole_symbols_off(double first);
    iq_view measure_gains();
    void train(const frame_layout& layout);
    float collect(const frame_layout& layout, iq_view body, std::vector<sample>& data);

    sample_window d_frame;
    equaliser d_equaliser;
    carrier_track d_carrier;
    std::vector<size_t> d_positions; // of the known symbols
    std::vector<sample> d_known;
    iq_buffer d_received;
    iq_buffer d_equalised;
    iq_buffer d_at_known;
    std::vector<float> d_cycles;
};

} // namespace gr::shaping
