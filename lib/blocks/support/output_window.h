// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// A place to write output of any size. What does not fit in GNU Radio's buffer waits here, and so
/// does a byte that is not yet full. Positions count bits or symbols from the start of the run.
class output_window
{
public:
    output_window(size_t unit, size_t item_bytes) : d_unit(unit), d_item_bytes(item_bytes) {}

    void restart();

    void open(void* buffer, size_t room);
    /// Returns the items produced.
    size_t close();

    /// Whether whole items wait for room.
    bool is_behind() const { return d_waiting_first < d_waiting_end; }
    /// The bits or symbols that wait.
    size_t waiting() const { return (d_waiting_end - d_waiting_first) * d_unit + start(); }
    /// The bits or symbols that can be written without having to wait.
    size_t room() const;

    uint64_t position() const { return d_position; }
    /// Of position() within its item.
    size_t start() const { return d_position % d_unit; }

    /// The item at position(), with its earlier bits in place and space for `amount` more.
    uint8_t* reserve(size_t amount);
    /// Keeps so much of what was reserved.
    void advance(size_t amount);

    /// Two ways to end a byte that is not full.
    void fill_byte();
    void drop_byte() { d_position -= start(); }

private:
    void hand_over();

    const size_t d_unit;
    const size_t d_item_bytes;
    uint64_t d_position = 0;
    uint8_t d_unfinished = 0; // byte
    uint8_t* d_buffer = nullptr;
    size_t d_room = 0;
    size_t d_produced = 0;
    bool d_direct = true; // the last reservation
    std::vector<uint8_t> d_waiting;
    size_t d_waiting_first = 0; // item
    size_t d_waiting_end = 0;
};

} // namespace gr::shaping
