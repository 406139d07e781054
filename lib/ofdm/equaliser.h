// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/smoother.h"
#include "ofdm/carrier_smoother.h"
#include "ofdm/grid.h"

#include <map>

namespace gr::shaping
{

/// Equalises a whole OFDM frame from its known symbols, and never from decisions.
///
/// Rows that are known on all carriers give the channel, which is smoothed across carriers and then
/// in time. They and the pilots give each row's phase, and the slope that a clock offset adds.
/// Each of the two is found twice, with the help of the other.
class frame_equaliser
{
public:
    struct result {
        std::vector<sample> symbols; ///< of the data rows that were not known
        std::vector<float> variances;
        std::vector<float> snr_db; ///< of each data carrier, for symbols of power 1
        double clock_ppm = 0;      ///< positive if a row takes more samples than it should
    };

    explicit frame_equaliser(const ofdm_grid& grid);

    /// `rows` begin with the sync words, and are scaled. `known` has the data symbols of some later
    /// rows, by their number in `rows`.
    void run(std::vector<sample>& rows, const std::map<size_t, ofdm_grid::row>& known, result& out);

private:
    // What the known symbols of a row say about the channel.
    struct look {
        size_t row;
        bool is_full;               // else it has only the pilots
        std::vector<sample> values; // received over sent
    };

    struct agreement {
        sample sum, moment; // with the channel; the second is weighed by the carriers' numbers
        float weight = 0, lever = 0;
    };

    void gather(const std::vector<sample>& rows, const std::map<size_t, ofdm_grid::row>& known);
    const std::vector<size_t>& places_of(const look& one) const;
    float first_noise() const;
    void channel_at(size_t row, const std::vector<size_t>& places, std::vector<sample>& out) const;
    void tilt(sample* values, const std::vector<size_t>& places, double slope, double phase);
    agreement agreement_of(const look& one, double clock);
    double clock_step(size_t looks, double clock);
    void first_channel();
    void track(bool is_first);
    void estimate_channel();
    void smooth_in_time(const std::vector<float>& weights);
    void estimate_noise();

    ofdm_grid d_grid;
    std::vector<size_t> d_used;                 // carriers; all else is by the place in these
    std::vector<size_t> d_all, d_data, d_pilot; // places
    std::vector<float> d_sent_power;            // of known symbols; pilots may be stronger
    carrier_smoother d_across;
    smoother d_along;
    std::vector<look> d_looks;
    std::vector<double> d_phases; // of each look
    double d_clock = 0;           // in radians for each row and carrier
    std::vector<float> d_times;   // of the knots, between which the channel is linear
    std::vector<std::vector<sample>> d_knots;
    std::vector<float> d_noise, d_leverage;
    std::vector<sample> d_channel, d_values, d_ramp;
    std::vector<smoother::knot> d_series;
};

} // namespace gr::shaping
