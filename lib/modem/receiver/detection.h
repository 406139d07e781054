// SPDX-License-Identifier: GPL-3.0-or-later
// Finding frames, in two stages. Products of neighbouring symbols do not mind a carrier offset, so
// one correlation with the preamble's gives candidates. Each must then show the whole preamble at
// some frequency, and a header.
#pragma once

#include "modem/frame_format.h"
#include "modem/receiver/sample_window.h"

#include <optional>

namespace gr::shaping
{

struct detection {
    frame_header header;
    int64_t start;    // the position nearest to the first symbol
    double frequency; // in cycles a symbol
};

class detector
{
public:
    detector();

    /// Symbols that search() tries at a time.
    static constexpr size_t stretch = 1024;

    /// The first frame that starts within `symbols` from `from`. Loads prefix_symbols more, and
    /// one.
    std::optional<detection> search(const front_end& signal, int64_t from, size_t symbols);

    /// The frame that starts within a sample of `position`. Loads prefix_symbols.
    std::optional<detection> examine(const front_end& signal, int64_t position);

private:
    struct tone {
        double frequency;
        float share; // of the energy
    };

    sample typical_offset(size_t symbols);
    void correlate(size_t half, size_t symbols);
    tone find_preamble(double time);
    std::optional<detection> read_header(int64_t start, double time, double frequency);

    sample_window d_stretch;
    sample_window d_prefix;
    iq_buffer d_symbols;
    iq_buffer d_products;
    iq_buffer d_sums;
    iq_buffer d_tones; // the preamble at each frequency tried
    std::vector<float> d_signs;
    std::vector<float> d_ones;
    std::vector<float> d_scores[2];
};

} // namespace gr::shaping
