// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/buffer_size.h"

#include <algorithm>

namespace gr::shaping
{

void ask_for_buffers(gr::block& block, const side& in, const side& out)
{
    constexpr size_t least_buffer_bytes = size_t{1} << 19;
    constexpr size_t batch_bytes = size_t{1} << 20;
    // A block may begin within an item.
    const size_t in_items = in.items(in.size + in.unit - 1);
    const size_t out_items = out.items(out.size + out.unit - 1);
    if (block.max_output_buffer(0) > 0) { // the user's, which may be less than a block
        block.set_output_multiple(1);
        block.set_relative_rate(1, in_items);
        return;
    }
    const size_t larger = std::max(in_items * in.bytes, out_items * out.bytes);
    // The scheduler makes the input's buffer twice as large as a batch. With its usual 64 kB, the
    // switches between threads would take a quarter of a matcher's time.
    const size_t few = std::clamp<size_t>(batch_bytes / larger, 1, 4);
    const size_t multiple = std::max(few, least_buffer_bytes / 2 / larger) * out_items;
    block.set_output_multiple(static_cast<int>(multiple));
    block.set_relative_rate(out_items, in_items);
    const auto least = static_cast<long>(std::max(least_buffer_bytes / out.bytes, 2 * multiple));
    block.set_min_output_buffer(0, std::max(least, block.min_output_buffer(0)));
}

} // namespace gr::shaping
