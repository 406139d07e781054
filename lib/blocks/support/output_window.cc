// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/output_window.h"

#include <algorithm>

namespace gr::shaping
{

void output_window::restart()
{
    d_position = d_waiting_first = d_waiting_end = 0;
    d_waiting.clear();
}

void output_window::open(void* buffer, size_t room)
{
    d_buffer = static_cast<uint8_t*>(buffer);
    d_room = room;
    d_produced = 0;
    hand_over();
}

size_t output_window::close()
{
    hand_over();
    return d_produced;
}

size_t output_window::room() const
{
    const bool full = is_behind() || d_produced == d_room;
    return full ? 0 : (d_room - d_produced) * d_unit - start();
}

uint8_t* output_window::reserve(size_t amount)
{
    d_direct = amount > 0 && amount <= room();
    uint8_t* item = d_buffer + d_produced * d_item_bytes;
    if (!d_direct) {
        d_waiting.resize((d_waiting_end + (start() + amount) / d_unit + 1) * d_item_bytes);
        item = &d_waiting[d_waiting_end * d_item_bytes];
    }
    if (start() > 0)
        *item = d_unfinished;
    return item;
}

void output_window::advance(size_t amount)
{
    size_t& items = d_direct ? d_produced : d_waiting_end;
    items += (start() + amount) / d_unit;
    d_position += amount;
    if (start() > 0) {
        const uint8_t* first = d_direct ? d_buffer : d_waiting.data();
        d_unfinished = first[items] & static_cast<uint8_t>(0xFF00 >> start());
    }
}

void output_window::fill_byte()
{
    const size_t missing = (d_unit - start()) % d_unit;
    reserve(missing);
    advance(missing);
}

void output_window::hand_over()
{
    constexpr size_t most_kept_bytes = size_t{1} << 22;
    const size_t count = std::min(d_room - d_produced, d_waiting_end - d_waiting_first);
    std::copy_n(d_waiting.begin() + d_waiting_first * d_item_bytes, count * d_item_bytes,
                d_buffer + d_produced * d_item_bytes);
    d_produced += count;
    d_waiting_first += count;
    if (is_behind())
        return;
    d_waiting_first = d_waiting_end = 0;
    if (d_waiting.capacity() > most_kept_bytes)
        d_waiting = std::vector<uint8_t>();
}

} // namespace gr::shaping
