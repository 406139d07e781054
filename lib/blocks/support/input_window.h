// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// The input that is not yet used, in one piece. All ports run in step.
///
/// It stays in GNU Radio's buffer, since taking it early could deadlock a parallel branch. Only a
/// block that is too large for that buffer is gathered here. Positions count bits or symbols from
/// the start of the run.
class input_window
{
public:
    /// An item holds `unit` bits or symbols, and has `item_bytes` on each port.
    input_window(size_t unit, std::vector<size_t> item_bytes);

    /// For empty buffers of `capacity` items.
    void restart(size_t capacity);

    /// With `ends`, nothing will follow the `offered` items.
    void open(const std::vector<const void*>& ports, size_t offered, bool ends);
    /// Returns the items to consume.
    size_t close();

    /// The items that the buffer must hold before open() is worth calling.
    size_t required() const { return d_wanted > 0 ? d_unconsumed + 1 : 0; }

    uint64_t position() const { return d_position; }
    size_t left() const { return (d_first + d_items) * d_unit - d_position; }
    bool is_last() const { return d_last; }
    /// What is left, between calls, if the buffer holds these items.
    size_t left_with(size_t buffered) const;

    /// The item at position(). Null for a port that is not connected.
    const uint8_t* item(size_t port) const;
    /// Of position() within that item.
    size_t start() const { return d_position % d_unit; }

    void advance(size_t amount) { d_position += amount; }
    /// Nothing can be done until left() is so much, or a tag comes.
    void wait_for(size_t amount) { d_wanted = (start() + amount + d_unit - 1) / d_unit; }

private:
    size_t gathered() const { return d_gathered[0].size() / d_item_bytes[0]; }
    void gather(size_t first, size_t end);

    const size_t d_unit;
    const std::vector<size_t> d_item_bytes;
    size_t d_capacity = 0;
    uint64_t d_position = 0;
    uint64_t d_first = 0; // the window's first item
    size_t d_items = 0;
    bool d_last = false;
    size_t d_wanted = 0;     // items, or 0
    size_t d_unconsumed = 0; // items that were seen and stay in the buffer
    size_t d_taken = 0;      // by open()
    std::vector<const void*> d_ports;
    std::vector<std::vector<uint8_t>> d_gathered;
};

} // namespace gr::shaping
