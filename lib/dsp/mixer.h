// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <cstdint>

namespace gr::shaping
{

/// Shifts a stream in frequency. The phase is counted in integers, so it never drifts, and the
/// output does not depend on how the stream is cut.
class mixer
{
public:
    /// `frequency` is in cycles a sample.
    explicit mixer(double frequency);

    void apply(sample* values, size_t count);

private:
    static constexpr size_t period = 512;

    uint64_t d_step;             // 2^64 is a cycle
    uint64_t d_done = 0;         // samples
    std::vector<sample> d_table; // the oscillator's first `period` values
};

} // namespace gr::shaping
