// SPDX-License-Identifier: GPL-3.0-or-later
// Packets as fragments in frames. A fragment starts with two bytes: whether it is a packet's first,
// whether it is its last, and 14 bits of length; a length of zero ends the frame. A packet that
// spans frames carries a CRC of its own, so that pieces of different ones never pass as one.
// A note may follow the fragments. It starts as an empty one, where a reader without notes stops.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

namespace gr::shaping
{

class packet_splitter
{
public:
    void push(const uint8_t* data, size_t size);

    /// Bytes that the queued packets need, with one fragment header each.
    size_t queued() const { return d_queued; }

    size_t count() const { return d_packets.size(); }

    /// The least size of a frame for all that is queued, and a note.
    size_t needed(size_t note_bytes) const;

    /// The packet that just fits beside a note in a frame of `size` bytes.
    static size_t room(size_t size, size_t note_bytes);

    /// Makes a frame of `size` bytes. The note must leave room in it.
    void fill(size_t size, std::vector<uint8_t>& frame, const std::vector<uint8_t>& note = {});

private:
    std::deque<std::vector<uint8_t>> d_packets;
    size_t d_sent = 0; // of the first
    size_t d_queued = 0;
};

/// Empty if the frame has none. Any bytes are safe.
std::vector<uint8_t> note_in(const std::vector<uint8_t>& frame);

class packet_joiner
{
public:
    /// `follows` says that no frame is missing before this one. Any bytes are safe.
    void read(const std::vector<uint8_t>& frame, bool follows,
              const std::function<void(const std::vector<uint8_t>&)>& deliver);

private:
    std::vector<uint8_t> d_packet; // empty unless one is open
};

} // namespace gr::shaping
