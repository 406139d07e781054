// SPDX-License-Identifier: GPL-3.0-or-later
// A channel of long echoes, and the signal that has passed it.
#pragma once

#include "dsp/fft.h"
#include "modem/receiver/sample_window.h"

namespace gr::shaping
{

/// The spectrum of the values from index `first` on. Those outside 0 to `count` are taken as 0.
void transform_part(const fft& plan, iq_view values, size_t count, ptrdiff_t first, iq_view out);

/// The matched filter's output at each symbol and half a symbol later, from `lead` symbols before a
/// frame to as far after those asked for, if the window reaches so far.
class two_phases
{
public:
    static constexpr size_t lead = 144;

    /// Symbol k lies at time first + k * (1 + clock).
    void read(sample_window& window, double first, double clock, size_t symbols);

    iq_view phase(size_t which) { return d_phases[which].start(); }

    /// Takes out a carrier offset, in cycles a symbol. The phase at symbol `still` stays.
    void retune(double frequency, double still);

    /// transform_part() of both.
    void transform(const fft& plan, ptrdiff_t first, const std::array<iq_view, 2>& out);

private:
    std::array<iq_buffer, 2> d_phases;
    size_t d_size = 0;
};

/// Paths at multiples of half a symbol, out to `reach` symbols on both sides of a frame's start. A
/// real path between two such delays takes a few of them.
struct echoes {
    static constexpr size_t reach = 35;
    static constexpr size_t places = 4 * reach + 2;

    struct path {
        size_t place; ///< its delay is place / 2 - reach symbols
        sample gain;
    };

    /// The delay of the strongest path, and the root mean square of the delays about their mean,
    /// without the pulse's own width. Paths that noise could have made are left out.
    struct profile {
        double strongest;
        double spread;
    };
    profile measured() const;

    /// Symbols from the first to the last of those paths.
    size_t span() const;

    /// Adds up what the paths bring (a rake), but for `reach` symbols at each end.
    void combine(sample_window& window, sample_window& out) const;

    bool stands_out(const path& one) const
    {
        return std::norm(one.gain) * static_cast<float>(known) >= 16 * noise_variance;
    }

    std::vector<path> paths;
    float noise_variance = 1; ///< after the matched filter
    size_t known = 1;         ///< symbols that they were fitted to
};

/// The spectra of echoes at the symbol rate, and of the linear equaliser of least mean square error
/// for them. That takes both phases, so it does not mind the timing.
class echo_response
{
public:
    void set(const echoes& channel, float noise, const fft& plan);

    /// Takes what symbols make of both phases out of those. All are spectra.
    void take_away(iq_view symbols, const std::array<iq_view, 2>& phases);

    /// The symbols' spectrum comes out divided by its size, for the way back.
    void equalise(const std::array<iq_view, 2>& phases, iq_view symbols);

    /// The variance of the equaliser's error, at unit gain.
    float error() const { return d_error; }
    /// That over the noise of a flat channel of the same power.
    float loss() const { return d_loss; }

private:
    std::array<iq_buffer, 2> d_channel, d_equaliser; // the first with its sign turned
    iq_buffer d_half_step;                           // the spectrum of the pulse, half a symbol off
    size_t d_size = 0;
    float d_error = 0, d_loss = 1;
};

} // namespace gr::shaping
