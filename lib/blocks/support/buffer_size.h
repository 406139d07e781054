// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::shaping
{

/// For stop(). GNU Radio notes the size of the buffer that it made as the block's maximum, and a
/// block with a maximum is refused its minimum at the next start.
inline void forget_buffer_size(gr::block& block)
{
    if (block.max_output_buffer(0) >= block.min_output_buffer(0))
        block.set_max_output_buffer(0, -1);
}

} // namespace gr::shaping
