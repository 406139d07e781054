// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/marker/format.h"

namespace gr::shaping::markers
{

/// The variance of a symbol of which nothing is known, where the signal's power is 1.
constexpr float erased_variance = 1e6F;

/// The channel through a frame: a steady rotation, times a gain that runs straight from point to
/// point and is constant outside them. Times count symbols from the marker's first.
struct gain_curve {
    struct point {
        double time;
        sample gain;
    };

    /// Writes the frame's data with the channel divided out. Unless `variances` is null, it gets
    /// what that makes of `noise` at each symbol.
    void undo(const frame_format& format, const received_frame& frame, float noise, sample* data,
              float* variances) const;

    double frequency = 0;      ///< in cycles a symbol
    std::vector<point> points; ///< at least one, in order
};

} // namespace gr::shaping::markers
