// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/timing.h"

#include "bounds.h"
#include "dsp/pulse.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::shaping
{

namespace
{

constexpr size_t reach = 6; // symbols, to the filters' first zero
using edge_filter = std::array<float, 2 * reach + 1>;

// The spectrum is half a cosine across the roll-off, moved to half the symbol rate. Taps on the
// first samples are then real, and those on the second ones imaginary.
edge_filter edge_taps(double delay)
{
    edge_filter taps{};
    for (size_t i = 0; i < taps.size(); ++i) {
        const double time = roll_off * (static_cast<double>(i) - reach + delay) + 1e-9;
        const double shape = std::cos(two_pi / 2 * time) / (1 - 4 * time * time);
        taps[i] =
            std::abs(time) < roll_off * reach ? static_cast<float>(i % 2 == 0 ? shape : -shape) : 0;
    }
    return taps;
}

// The edges are a - jb and a + jb.
std::complex<double> spectral_line(sample_window& frame, size_t first, size_t piece,
                                   iq_buffer& scratch)
{
    static const std::array<edge_filter, 2> taps = {edge_taps(0), edge_taps(0.5)};
    const iq_view a = scratch.resize(2 * piece);
    const iq_view b = a + piece;
    const size_t from = sample_window::margin + first - reach;
    check_bounds(from + piece + 2 * reach <= frame.size(), "a sample window's band edges");
    filter(frame.half(0) + from, taps[0].data(), taps[0].size(), a, piece, false);
    filter(frame.half(1) + from, taps[1].data(), taps[1].size(), b, piece, false);
    return {measure(a, piece).energy - measure(b, piece).energy, 2 * inner(a, b, piece).real()};
}

double phase_of(std::complex<double> line)
{
    const double cycles = std::arg(line) / two_pi;
    return std::isfinite(cycles) ? cycles : 0;
}

} // namespace

timing find_timing(sample_window& frame, size_t symbols, iq_buffer& scratch)
{
    const size_t piece = symbols < 2048 ? 64 : 256;
    std::vector<std::complex<double>> peaks(symbols / piece);
    for (size_t i = 0; i < peaks.size(); ++i)
        peaks[i] = spectral_line(frame, i * piece, piece, scratch);
    const auto along = [&peaks, piece](double clock) {
        const std::complex<double> step =
            std::polar(1.0, -two_pi * clock * static_cast<double>(piece));
        std::complex<double> sum = 0;
        for (size_t i = peaks.size(); i-- > 0;)
            sum = sum * step + peaks[i];
        return sum * std::sqrt(step);
    };

    if (symbols < 512) // too few to tell the clock, and for it to matter
        return {phase_of(along(0)), 0};

    // A window's margin holds only so much drift.
    const double limit = std::min(200e-6, 16 / static_cast<double>(symbols));
    const auto last = static_cast<int>(std::ceil(limit * 8 * static_cast<double>(symbols)));
    const double step = limit / last;
    double clock = 0;
    double best = 0;
    for (int i = -last; i <= last; ++i) {
        const double size = std::abs(along(i * step));
        if (size > best) {
            best = size;
            clock = i * step;
        }
    }
    const double below = std::abs(along(clock - step));
    const double above = std::abs(along(clock + step));
    if (best > std::max(below, above))
        clock += step * (above - below) / (2 * (2 * best - below - above));
    return {phase_of(along(clock)), clock};
}

} // namespace gr::shaping
