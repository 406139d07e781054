// SPDX-License-Identifier: GPL-3.0-or-later
// Packets as fragments in frames. A fragment starts with two bytes: whether it is a packet's first,
// whether it is its last, and 14 bits of length; a length of zero ends the frame. A packet that
// spans frames carries a CRC of its own, so that pieces of different ones never pass as one.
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

    /// Makes a frame of `size` bytes.
    void fill(size_t size, std::vector<uint8_t>& frame);

private:
    std::deque<std::vector<uint8_t>> d_packets;
    size_t d_sent = 0; // of the first
    size_t d_queued = 0;
};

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
