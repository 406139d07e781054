// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/echoes.h"

namespace gr::shaping
{

/// Whether what is left of received known symbols, without their own path, shows other paths.
/// `y` becomes what is left.
bool has_echoes(iq_view y, const sample* known, size_t count);

/// Finds echoes and the carrier's offset from the known symbols at a frame's start.
///
/// Each path fitted costs 0.025 dB with a whole prefix, so they are picked one by one while they
/// stand out of the noise (orthogonal least squares). Echoes bring unknown symbols in from both
/// sides. Each round equalises those with the last round's paths and takes them away, which is
/// expectation maximisation.
class echo_fit
{
public:
    /// At most 256 known symbols, of power 1. It goes on from the paths that `channel` has, and
    /// takes the offset that it finds out of `signal`. Returns that, in cycles a symbol.
    double run(two_phases& signal, const sample* known, size_t count, echoes& channel);

    /// For the channel that run() has left.
    const echo_response& response() const { return d_response; }
    /// What it does not explain, at each known symbol.
    iq_view residual() { return d_residual[0].start() + origin; }

private:
    using number = std::complex<double>;
    static constexpr size_t size = 512, origin = 160; // of the transform, and of the frame in it
    static constexpr size_t most_paths = 64;

    void take_known(const sample* known, size_t count);
    number overlap(size_t place, size_t other) const
    {
        return place < other ? std::conj(d_overlaps[other - place]) : d_overlaps[place - other];
    }
    void find_residual(two_phases& signal, const echoes& channel);
    double turn(two_phases& signal, size_t count);
    void pick_paths(size_t count, echoes& channel);

    echo_response d_response;
    iq_buffer d_known;   // as it lies in the transform
    iq_buffer d_symbols; // the same with estimates around it
    std::array<iq_buffer, 2> d_residual;
    iq_buffer d_known_spectrum;
    std::array<number, echoes::places> d_overlaps{}; // of the known signal with itself, shifted
    std::vector<std::array<double, 2 * echoes::places>> d_factor; // real, then imaginary parts
};

} // namespace gr::shaping
