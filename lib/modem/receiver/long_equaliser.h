// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/echoes.h"

namespace gr::shaping
{

/// Applies the linear equaliser for known echoes in the frequency domain, by overlap-save. Its
/// response reaches 256 symbols each way, and 512 above 20 dB, as a deep notch needs.
class long_equaliser
{
public:
    /// Writes `count` symbols from the frame's start on, at about unit gain.
    void run(two_phases& signal, const echoes& channel, size_t count, iq_view out);

    /// The same for what an estimate of those symbols leaves, whose error has that variance.
    /// Returns the variance of the output's noise, over that of run().
    float correct(two_phases& signal, const echoes& channel, iq_view estimate, float variance,
                  size_t count, iq_view out);

private:
    void filter(two_phases& signal, const iq_view* estimate, size_t guard, size_t count,
                iq_view out);

    float d_error = 1; // of run()
    echo_response d_response;
    std::array<iq_buffer, 2> d_spectra;
    iq_buffer d_block;
};

/// Echoes that are too late for any equaliser here: their RMS delay, and the sum of the squares of
/// their correlation coefficients.
struct far_echo {
    double delay = 0;
    float power = 0;
};

/// Those from `nearest` to 1000 symbols away, or to two thirds of `count`, by the autocorrelation
/// of received symbols. The power is 0 if none stands out.
far_echo find_far_echo(iq_view y, size_t count, size_t nearest, iq_buffer& scratch);

} // namespace gr::shaping
