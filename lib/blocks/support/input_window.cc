// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/input_window.h"

#include <algorithm>

namespace gr::shaping
{

input_window::input_window(size_t unit, std::vector<size_t> item_bytes)
    : d_unit(unit), d_item_bytes(std::move(item_bytes)), d_gathered(d_item_bytes.size())
{
}

void input_window::restart(size_t capacity)
{
    d_capacity = capacity;
    d_position = d_first = d_items = d_wanted = d_unconsumed = 0;
    std::fill(d_gathered.begin(), d_gathered.end(), std::vector<uint8_t>());
}

void input_window::open(const std::vector<const void*>& ports, size_t offered, bool ends)
{
    d_ports = ports;
    d_items = offered;
    d_last = ends;
    if (gathered() > 0) {
        // No more than is wanted, so that the store runs empty.
        d_taken = std::min(offered, d_wanted - std::min(d_wanted, gathered()));
        gather(0, d_taken);
        d_items = gathered();
        d_last = ends && d_taken == offered;
    }
    d_wanted = 0;
}

size_t input_window::close()
{
    const size_t used = d_position / d_unit - d_first;
    d_first += used;
    d_unconsumed = 0;
    if (gathered() > 0) {
        for (size_t port = 0; port < d_ports.size(); ++port) {
            std::vector<uint8_t>& bytes = d_gathered[port];
            bytes.erase(bytes.begin(), bytes.begin() + used * d_item_bytes[port]);
            if (bytes.empty())
                bytes.shrink_to_fit();
        }
        return d_taken;
    }
    // The block before may need the other half to write at all.
    if (d_wanted > d_capacity / 2) {
        gather(used, d_items);
        return d_items;
    }
    d_unconsumed = d_items - used;
    return used;
}

size_t input_window::left_with(size_t buffered) const
{
    const size_t held = (gathered() + buffered) * d_unit;
    return held - std::min(held, start());
}

const uint8_t* input_window::item(size_t port) const
{
    if (port >= d_ports.size())
        return nullptr;
    const void* first = gathered() > 0 ? d_gathered[port].data() : d_ports[port];
    return static_cast<const uint8_t*>(first) +
           (d_position / d_unit - d_first) * d_item_bytes[port];
}

void input_window::gather(size_t first, size_t end)
{
    for (size_t port = 0; port < d_ports.size(); ++port) {
        const auto* items = static_cast<const uint8_t*>(d_ports[port]);
        d_gathered[port].insert(d_gathered[port].end(), items + first * d_item_bytes[port],
                                items + end * d_item_bytes[port]);
    }
}

} // namespace gr::shaping
