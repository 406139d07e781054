// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/sample_window.h"

#include <limits>

namespace gr::shaping
{

/// Finds the strong tones in a window, and subtracts them.
///
/// The matched filter alone lets a tone through near the band's edge, and before that a tone would
/// mislead the estimates of power and IQ imbalance. Signal and noise are uncorrelated over tens of
/// symbols and a tone is not, so two autocorrelations tell cheaply whether there is one. Its
/// frequency is then the periodogram's peak, refined by how its phase moves from piece to piece,
/// and its amplitude the least-squares fit in each piece of about 1024 symbols.
class tone_canceller
{
public:
    /// Takes out up to three tones that each have at least 4 % of the power, or more in a short
    /// window. It stops at one at the frequency `spared`. Returns how many.
    size_t apply(sample_window& window, double spared = std::numeric_limits<double>::infinity());

private:
    double strongest_frequency(sample_window& window);
    void make_tone(double frequency, size_t count);
    sample amplitude(sample_window& window, double frequency, size_t first, size_t count);
    double refine(sample_window& window, double frequency);
    void subtract(sample_window& window, double frequency);

    iq_buffer d_spectrum;
    iq_buffer d_tone; // of unit size, at the first sample of each symbol
};

} // namespace gr::shaping
