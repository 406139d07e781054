// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/detection.h"

namespace gr::shaping
{

/// One frame on its way through the stages. It holds all that they need, so any thread can take it.
struct frame_job {
    // From the frame finder.
    detection found{};
    const mode* used = nullptr; ///< null if the format is unknown
    size_t symbols = 0;         ///< in all; those of the prefix if the format is unknown
    bool has_samples = false;
    bool cut_short = false; ///< the stream ended within it
    sample_window window;

    // From the frame decoder, but for the place, the clipping and the counts.
    frame_report report;
    std::vector<uint8_t> bytes; ///< the fragments of a good frame
};

} // namespace gr::shaping
