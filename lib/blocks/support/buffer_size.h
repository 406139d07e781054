// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/side.h"

#include <gnuradio/block.h>

namespace gr::shaping
{

/// GNU Radio notes the size of the buffer that it made as the block's maximum, and refuses a block
/// with a maximum its minimum at the next start. This keeps the maximum to what the user set.
class buffer_limit
{
public:
    /// For start().
    void note(gr::block& block) { d_noted = block.max_output_buffer(0); }

    /// For check_topology().
    void restore(gr::block& block)
    {
        if (block.max_output_buffer(0) != d_noted)
            d_users = block.max_output_buffer(0);
        block.set_max_output_buffer(0, d_noted = d_users);
    }

private:
    long d_noted = -1;
    long d_users = -1;
};

/// Asks for room for several blocks on both sides, which lets the neighbours keep working. GNU
/// Radio sizes the input's buffer by the output multiple, so start() must take that back.
void ask_for_buffers(gr::block& block, const side& in, const side& out);

} // namespace gr::shaping
