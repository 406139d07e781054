// SPDX-License-Identifier: GPL-3.0-or-later
// Peak cancellation at any sample rate.
#pragma once

#include "dsp/peak_canceller.h"
#include "dsp/pulse.h"
#include "ordered_pool.h"

namespace gr::shaping
{

/// As pulse_shaper, with the peaks cancelled at 4 samples a symbol on the way.
///
/// A long write() is cut in two, for two cores. A canceller forgets its past within a hundred
/// symbols, so a second one that starts early joins the first without a seam.
class reducing_shaper
{
public:
    reducing_shaper(double sps, double offset);

    iq_view prepare(size_t count) { return d_symbols.resize(history + count) + history; }

    /// `level` is in the symbols' own units, which are those of the samples.
    void write(size_t count, float level, std::vector<sample>& samples);

    /// In symbols, beyond pulse_reach.
    size_t delay() const { return d_canceller.delay() / 4 + (d_resampler ? 1 : 0); }

private:
    static constexpr size_t history = 2 * pulse_reach;

    struct caller {
        void operator()(const std::function<void()>& job) const { job(); }
    };

    // Symbols `first` to `end`, into their places in `out` if there is one.
    void reduce(peak_canceller& canceller, size_t first, size_t end, float level, sample* out);

    std::vector<float> d_taps;
    iq_buffer d_symbols;
    peak_canceller d_canceller;
    peak_canceller d_second;
    bool d_halves;
    std::optional<resampler> d_resampler;
    mixer d_mixer;
    ordered_pool<std::function<void()>, caller> d_pool;
};

/// For samples. Below 4 a symbol it interpolates first, so that peaks between them count.
class sample_reducer
{
public:
    explicit sample_reducer(double sps);

    void apply(const sample* in, size_t count, float level, sample* out);

    /// In samples.
    size_t delay() const;

private:
    size_t d_factor;
    peak_canceller d_canceller;
    std::optional<resampler> d_resampler;
    std::vector<sample> d_fine;
};

} // namespace gr::shaping
