// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/io_signature.h>

namespace gr::shaping
{

/// One side of a block. Positions count bits or symbols, from the first item not yet passed on.
struct side {
    size_t items(size_t position) const { return (position + unit - 1) / unit; }
    gr::io_signature::sptr signature() const
    {
        return gr::io_signature::make(1, 1, static_cast<int>(bytes));
    }

    size_t size;      // of a block
    size_t unit = 1;  // in an item
    size_t bytes = 1; // of an item
    const char* noun = "bits";
    size_t start = 0; // of the next block; between calls it is within the first item
};

} // namespace gr::shaping
