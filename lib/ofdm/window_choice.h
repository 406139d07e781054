// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <optional>

namespace gr::shaping
{

/// Where an FFT window takes in least of the neighbouring rows, given a channel's paths.
class window_choice
{
public:
    struct path {
        double early; ///< how much the window begins early for it; up to cp_len is harmless
        double power;
    };

    /// Entry i of `echoes` is the path that is i samples early, and `others` are not in there.
    /// None if no prefix would hold the paths, as with noise.
    static std::optional<window_choice> of(const std::vector<sample>& echoes, size_t cp_len,
                                           const std::vector<path>& others = {});

    /// By how many samples the window should be later, if all paths come `delay` later.
    ptrdiff_t shift(double delay = 0) const;

private:
    ptrdiff_t d_prefix = 0;
    ptrdiff_t d_rough = 0;
    double d_caution = 0; // against paths near the prefix's edges
    std::vector<path> d_paths;
};

} // namespace gr::shaping
