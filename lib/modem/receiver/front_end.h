// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/mixer.h"
#include "dsp/resampler.h"

#include <gnuradio/shaping/modem.h>

#include <deque>
#include <optional>

namespace gr::shaping
{

/// The first stage: keeps the recent signal, finite, centred, and at two samples a symbol.
///
/// Positions count those samples; position p is at input sample p * sps / 2. It also notes the
/// input's peaks, since clipping no longer shows after a mixer or a filter.
class front_end
{
public:
    explicit front_end(sampling input);

    void push(const sample* in, size_t count);

    int64_t end() const { return d_first + static_cast<int64_t>(d_kept.size()); }
    const sample* at(int64_t position, size_t count) const;

    /// The share of the input's I and Q values between two positions that lie on a rail: within
    /// 1 % of the largest, where a signal that is not clipped has only a few.
    double clipped(int64_t first, int64_t last) const;

    /// Lets go of what lies before `position`.
    void release(int64_t position);

    /// Zeros before position 0, for filters to reach into.
    static constexpr int64_t lead = 512;

private:
    void note_peaks(const sample* in, size_t count);
    int64_t block_at(int64_t position) const;

    double d_sps;
    mixer d_mixer;
    std::optional<resampler> d_resampler;
    std::vector<sample> d_kept;
    int64_t d_first = -lead;

    size_t d_block;              // input samples that share a peak
    std::vector<sample> d_begun; // of a block
    std::deque<peak> d_peaks;
    int64_t d_first_block = 0;
};

} // namespace gr::shaping
