// SPDX-License-Identifier: GPL-3.0-or-later
// A stream of bytes as frames. Each frame has the bytes as an ordinary packet, and a note that says
// where they lie in the stream. docs/definitions/formats.md defines it.
#pragma once

#include <gnuradio/shaping/modem.h>

#include <optional>

namespace gr::shaping
{

struct stream_position {
    static constexpr size_t note_bytes = 12;

    static std::optional<stream_position> from(const std::vector<uint8_t>& note);
    std::vector<uint8_t> note() const;

    uint32_t stream = 0; ///< random, to tell a new stream from the last
    uint64_t offset = 0; ///< of the frame's first byte; 48 bits of it are sent
    bool last = false;
};

/// Finds the gaps in a stream, and the frames that come twice.
class stream_tracker
{
public:
    struct verdict {
        bool repeated = false;
        bool gap = false;  ///< before this frame
        uint64_t lost = 0; ///< bytes in the gap, as far as known
    };

    /// For each good frame, whose packets have `bytes` together.
    verdict follow(const frame_report& frame, size_t bytes);

    /// Whether a stream has sent its last byte.
    bool ended() const { return d_next && d_next->last; }

    /// Whether data has been lost if no more comes.
    bool unfinished(frame_counts counts) const;

private:
    std::optional<stream_position> d_next;
    uint64_t d_frames_lost = 0; // at the last good frame
};

} // namespace gr::shaping
