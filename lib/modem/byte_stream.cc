// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/byte_stream.h"

#include <utility>

namespace gr::shaping
{
namespace
{

constexpr uint8_t kind = 'S';
constexpr uint64_t offset_mask = (uint64_t{1} << 48) - 1;

} // namespace

std::optional<stream_position> stream_position::from(const std::vector<uint8_t>& note)
{
    if (note.size() < note_bytes || note[0] != kind)
        return {};
    stream_position found{0, 0, (note[1] & 1) != 0};
    for (size_t i = 2; i < 6; ++i)
        found.stream = found.stream << 8 | note[i];
    for (size_t i = 6; i < note_bytes; ++i)
        found.offset = found.offset << 8 | note[i];
    return found;
}

std::vector<uint8_t> stream_position::note() const
{
    std::vector<uint8_t> bytes = {kind, static_cast<uint8_t>(last)};
    for (int shift = 24; shift >= 0; shift -= 8)
        bytes.push_back(static_cast<uint8_t>(stream >> shift));
    for (int shift = 40; shift >= 0; shift -= 8)
        bytes.push_back(static_cast<uint8_t>(offset >> shift));
    return bytes;
}

stream_tracker::verdict stream_tracker::follow(const frame_report& frame, size_t bytes)
{
    const uint64_t frames_lost = frame.counts.bad + frame.counts.missed;
    const bool after_loss = frames_lost > std::exchange(d_frames_lost, frames_lost);
    const auto here = stream_position::from(frame.note);
    if (!here) // from a transmitter of packets, where only the frame counter tells of a gap
        return {false, after_loss, 0};
    verdict result;
    // A recording that plays again starts its stream again.
    if (d_next && d_next->stream == here->stream && !(ended() && here->offset == 0)) {
        const uint64_t ahead = (here->offset - d_next->offset) & offset_mask;
        if (ahead > offset_mask / 2)
            return {true, false, 0};
        result = {false, ahead > 0, ahead};
    } else {
        result = {false, here->offset > 0 || (d_next && !ended()), here->offset};
    }
    d_next = {here->stream, here->offset + bytes, here->last};
    return result;
}

bool stream_tracker::unfinished(frame_counts counts) const
{
    return d_next ? !ended() : counts.bad + counts.missed > d_frames_lost;
}

} // namespace gr::shaping
