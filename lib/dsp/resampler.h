// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "aligned.h"
#include "dsp/split_iq.h"

#include <cstdint>
#include <functional>

namespace gr::shaping
{

/// A polyphase filter bank that changes the rate by any factor.
///
/// Each output takes the filter whose phase is nearest to its time. Times are in fixed point, so
/// the output does not depend on how the input is cut.
class resampler
{
public:
    /// Output k is the sum over i of input[i] * response(k * step - delay - i). All is in input
    /// samples, and the response is zero beyond `reach` on either side. There are `phases` filters
    /// for each input sample.
    resampler(double step, double delay, double reach, size_t phases,
              const std::function<double(double)>& response);

    /// Where to put `count` more input samples.
    sample* extend(size_t count);

    /// Appends all outputs whose inputs have come.
    void write(std::vector<sample>& out);

    struct bank {
        size_t phases;
        size_t floats; // of one filter: whole vectors, with each tap twice, for I and Q
        aligned_vector<float> taps; // phases + 1 filters
        uint64_t step;              // with 32 bits of fraction
    };

private:
    bank d_bank;
    size_t d_span; // inputs under a filter
    std::vector<sample> d_input;
    size_t d_held;
    uint64_t d_time; // of the next output's first input, within d_input
};

} // namespace gr::shaping
