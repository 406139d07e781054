// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/front_end.h"

namespace gr::shaping
{

// QAM has neither a mean nor a mirror image of its own. What `symbols` of it show beyond chance is
// a DC offset or IQ imbalance; taking out the rest would only add noise.

/// From the moments of `count` values.
sample true_mean(moments found, size_t count, size_t symbols);

/// From the moments of values without a mean.
sample image_share(moments found, size_t symbols);

/// A copy of a stretch of the signal, which can be cleaned, and then read through the matched
/// filter at any timing. Times are in symbols from its start.
class sample_window
{
public:
    /// Symbols before the start and after the end that load() takes too, and that read() may reach.
    /// A burst's tail holds those after it.
    static constexpr size_t margin = 160, overhang = 72;

    /// Positions that the front end must have reached for such a load().
    static int64_t needs(int64_t start, size_t symbols)
    {
        return start + 2 * static_cast<int64_t>(symbols + overhang);
    }

    void load(const front_end& signal, int64_t start, size_t symbols);

    /// Takes the other's size, with zeros.
    void resize_as(const sample_window& other);

    /// The first or the second sample of each symbol, from the margin on; size() of each.
    iq_view half(size_t which) { return d_halves[which].start(); }
    size_t size() const { return margin + d_symbols + overhang; }

    /// Undoes swapped I and Q, up to a phase.
    void conjugate();

    /// The DC offset of `count` symbols from `first` on.
    sample mean(size_t first, size_t count);

    void subtract(sample offset);

    /// Scales to unit power, measured from symbol `first` on; with `balance`, takes out IQ
    /// imbalance too. False if nothing is there.
    bool normalise(size_t first, bool balance);

    /// Takes out a carrier offset, in cycles a symbol.
    void retune(double frequency);

    /// Value k is at time first + k * (1 + clock).
    void read(double first, double clock, size_t count, iq_view out);

private:
    moments measured(size_t first, size_t count);

    size_t d_symbols = 0;
    iq_buffer d_halves[2];
};

} // namespace gr::shaping
