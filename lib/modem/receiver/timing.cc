// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/timing.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{

timing find_timing(sample_window& frame, size_t symbols, iq_buffer& scratch)
{
    // The energy is a constant and a cosine of the timing; three timings give the cosine's phase.
    constexpr size_t piece = 256;
    std::vector<std::complex<double>> peaks(symbols / piece);
    const iq_view y = scratch.resize(piece);
    for (size_t i = 0; i < peaks.size(); ++i) {
        for (const double time : {-1.0 / 3, 0.0, 1.0 / 3}) {
            frame.read(static_cast<double>(i * piece) + time, 0, piece, y);
            peaks[i] += double{measure(y, piece).energy} * std::polar(1.0, two_pi * time);
        }
    }
    const auto along = [&peaks](double clock) {
        const std::complex<double> step = std::polar(1.0, -two_pi * clock * piece);
        std::complex<double> sum = 0;
        for (size_t i = peaks.size(); i-- > 0;)
            sum = sum * step + peaks[i];
        return sum * std::sqrt(step);
    };

    constexpr double limit = 200e-6;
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
    const double first = std::arg(along(clock)) / two_pi;
    return {std::isfinite(first) ? first : 0, clock};
}

} // namespace gr::shaping
