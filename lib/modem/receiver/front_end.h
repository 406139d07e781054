// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <cstdint>

namespace gr::shaping
{

/// Keeps the recent signal, finite and at two samples a symbol. Positions count those samples.
class front_end
{
public:
    explicit front_end(size_t sps);

    void push(const sample* in, size_t count);

    int64_t end() const { return d_first + static_cast<int64_t>(d_kept.size()); }
    const sample* at(int64_t position) const { return d_kept.data() + (position - d_first); }

    /// Lets go of what lies before `position`.
    void release(int64_t position);

    /// Zeros before position 0, for filters to reach into.
    static constexpr int64_t lead = 256;

private:
    void decimate();

    size_t d_sps;
    std::vector<float> d_taps; // by output sample of a symbol, then by input sample of a symbol
    std::vector<sample> d_input;
    iq_buffer d_phase;
    iq_buffer d_outputs[2];
    std::vector<sample> d_kept;
    int64_t d_first = -lead;
};

} // namespace gr::shaping
