// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/packets.h"

#include "modem/frame_format.h"

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr size_t header_bytes = 2;
constexpr unsigned first_flag = 0x8000;
constexpr unsigned last_flag = 0x4000;
constexpr unsigned length_mask = 0x3FFF;

// A note has an empty first fragment's header, and a byte of length.
size_t space_for(size_t note_bytes)
{
    return note_bytes == 0 ? 0 : header_bytes + 1 + note_bytes;
}

} // namespace

void packet_splitter::push(const uint8_t* data, size_t size)
{
    if (size == 0 || size > max_packet_bytes)
        throw std::invalid_argument("a packet must have 1 to " + std::to_string(max_packet_bytes) +
                                    " bytes, not " + std::to_string(size));
    d_packets.emplace_back(data, data + size);
    d_queued += header_bytes + size;
}

size_t packet_splitter::needed(size_t note_bytes) const
{
    return d_queued + space_for(note_bytes);
}

size_t packet_splitter::room(size_t size, size_t note_bytes)
{
    return size - std::min(size, header_bytes + space_for(note_bytes));
}

void packet_splitter::fill(size_t size, std::vector<uint8_t>& frame,
                           const std::vector<uint8_t>& note)
{
    const size_t end = size - space_for(note.size());
    frame.clear();
    while (!d_packets.empty() && frame.size() + header_bytes < end) {
        std::vector<uint8_t>& packet = d_packets.front();
        const size_t room = end - frame.size() - header_bytes;
        const bool first = d_sent == 0;
        if (first && packet.size() > room) {
            append_crc(packet);
            d_queued += crc_bytes;
        }
        const size_t length = std::min(room, packet.size() - d_sent);
        const bool last = d_sent + length == packet.size();
        const size_t head = (first ? first_flag : 0) | (last ? last_flag : 0) | length;
        frame.push_back(static_cast<uint8_t>(head >> 8));
        frame.push_back(static_cast<uint8_t>(head));
        frame.insert(frame.end(), packet.begin() + d_sent, packet.begin() + d_sent + length);
        d_queued -= length + (last ? header_bytes : 0);
        d_sent = last ? 0 : d_sent + length;
        if (last)
            d_packets.pop_front();
    }
    if (!note.empty()) {
        frame.insert(frame.end(), {first_flag >> 8, 0, static_cast<uint8_t>(note.size())});
        frame.insert(frame.end(), note.begin(), note.end());
    }
    frame.resize(size);
}

std::vector<uint8_t> note_in(const std::vector<uint8_t>& frame)
{
    for (size_t at = 0; at + header_bytes < frame.size();) {
        const unsigned header = frame[at] << 8 | frame[at + 1];
        at += header_bytes;
        if (header == first_flag && at + frame[at] < frame.size())
            return {frame.begin() + at + 1, frame.begin() + at + 1 + frame[at]};
        if ((header & length_mask) == 0)
            break;
        at += header & length_mask;
    }
    return {};
}

void packet_joiner::read(const std::vector<uint8_t>& frame, bool follows,
                         const std::function<void(const std::vector<uint8_t>&)>& deliver)
{
    if (!follows)
        d_packet.clear();
    for (size_t at = 0; at + header_bytes < frame.size();) {
        const unsigned head = frame[at] << 8 | frame[at + 1];
        const size_t length = head & length_mask;
        const bool first = (head & first_flag) != 0;
        at += header_bytes;
        if (length == 0 || at + length > frame.size())
            return;
        if (first || d_packet.size() + length > max_packet_bytes + crc_bytes)
            d_packet.clear();
        if (first || !d_packet.empty())
            d_packet.insert(d_packet.end(), frame.begin() + at, frame.begin() + at + length);
        at += length;
        if ((head & last_flag) != 0) {
            if (first || remove_crc(d_packet))
                deliver(d_packet);
            d_packet.clear();
        }
    }
}

} // namespace gr::shaping
