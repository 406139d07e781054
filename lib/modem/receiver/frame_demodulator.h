// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/carrier.h"
#include "modem/receiver/detection.h"
#include "modem/receiver/equaliser.h"
#include "modem/receiver/timing.h"

namespace gr::shaping
{

/// A frame's data symbols, at unit gain, and what is known of their noise.
struct equalised_frame {
    iq_buffer symbols;
    float noise_variance;           ///< the mean, as the known symbols show it
    std::vector<float> group_noise; ///< of each group between two pilots; empty if all are alike
    double carrier_offset;          ///< in symbol rates
    double clock;                   ///< see timing
    double delay_spread;            ///< in symbols; 0 if no echo stands out
    float echo_loss;                ///< the noise over that of a flat channel
};

/// Synchronises and equalises one frame. Nothing carries over to the next, so the first of a burst
/// is as good as any, and a disturbance costs only the frames that it touches.
class frame_demodulator
{
public:
    /// The front end has shifted the samples by `offset` symbol rates.
    explicit frame_demodulator(double offset) : d_offset(offset) {}

    /// It cleans the window. The short equaliser serves, unless the long one is clearly better.
    void run(sample_window& frame, const detection& found, const frame_layout& layout,
             equalised_frame& out);

    /// Takes the other equaliser on the frame of run(). False if that has no chance to be better.
    bool retry(sample_window& frame, const detection& found, const frame_layout& layout,
               equalised_frame& out);

    bool is_long() const { return d_is_long; }

    /// After the long equaliser: writes what to add to an estimate of the data symbols, whose error
    /// has that variance. Returns the noise of the sum over that of the equaliser alone.
    float correct(const frame_layout& layout, const sample* estimate, float variance, iq_view data);

    /// Adds the echoes beyond both equalisers to the figures of the frame of run().
    void measure_far_echo(const frame_layout& layout, equalised_frame& out);

private:
    struct ringing {
        size_t groups; // at the frame's end
        float power;
    };

    void clean(sample_window& frame, const detection& found, size_t symbols);
    bool remove_spike(sample_window& frame, double frequency);
    int whole_symbols_off(sample_window& frame, double first);
    void list_known(frame_header header, const frame_layout& layout);
    iq_view measure_gains();
    void train(const frame_layout& layout);
    void measure_noise(const frame_layout& layout, float taps, equalised_frame& out);
    void fit_echoes(sample_window& frame, equalised_frame& out);
    float long_error() const;
    ringing hide_ringing(iq_view gains, const frame_layout& layout) const;
    void equalise_short(const detection& found, const frame_layout& layout, equalised_frame& out);
    void equalise_long(sample_window& frame, const detection& found, const frame_layout& layout,
                       equalised_frame& out);
    void take_data(const detection& found, const frame_layout& layout, iq_view body,
                   equalised_frame& out);

    double d_offset;
    tone_canceller d_canceller;
    equaliser d_equaliser;
    timing d_timing{}; // of the short equaliser
    echo_fit d_echo_fit;
    echoes d_echoes;                                   // without paths if none stand out
    double d_echo_frequency = 0, d_long_frequency = 0; // taken out before the long equaliser
    float d_short_error = 0;
    bool d_is_long = false;
    long_equaliser d_long_equaliser;
    two_phases d_phases;
    sample_window d_combined;
    carrier_track d_carrier;
    std::vector<size_t> d_positions; // of the known symbols
    std::vector<sample> d_known;
    iq_buffer d_received;
    iq_buffer d_equalised;
    iq_buffer d_at_known;
    iq_buffer d_estimate;
    iq_buffer d_unexplained; // of the prefix, by its paths
};

} // namespace gr::shaping
