// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/marker/format.h"

#include <cstdint>
#include <string>
#include <utility>

namespace gr::shaping::markers
{

struct notice {
    std::string error; ///< the log thins out each kind, so advice has kinds of its own
    std::string explanation;
    uint64_t dropped; ///< symbols
};

/// Turns what the framer meets into messages that name the likely cause. It gives each piece of
/// advice once.
class diagnosis
{
public:
    /// `format` must outlive it.
    explicit diagnosis(const frame_format& format) : d_format(format) {}

    void good_block() { ++d_good; }
    void slipped_block() { count_trouble(1); }
    void pilots_do_not_fit();

    /// The marker after a slipped block came `distance` symbols after that block's own.
    void marker_out_of_place(uint64_t distance);

    /// Symbols that held frames, or seemed to, did not go out.
    void lost(uint64_t symbols);

    /// The stream ended after `symbols` of a frame.
    void cut_short(uint64_t symbols);

    /// Many frames' worth of symbols, or a whole stream, had no marker.
    void no_marker(uint64_t dropped);

    void stream_ended();

    std::vector<notice> take_notices() { return std::exchange(d_notices, {}); }

private:
    void count_trouble(uint64_t frames);
    void advise_on_few_markers();
    std::string own_settings() const;
    std::string settings_for(uint64_t distance) const;

    const frame_format& d_format;
    std::vector<notice> d_notices;
    uint64_t d_good = 0;
    uint64_t d_trouble = 0;  // frames that slipped or were lost
    uint64_t d_distance = 0; // of the last marker that was out of place
    bool d_advised_on_settings = false;
    bool d_advised_on_markers = false;
};

} // namespace gr::shaping::markers
