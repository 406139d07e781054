// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::shaping
{

/// Whether the block before has ended.
inline bool input_done(const gr::block& block, int port = 0)
{
    const auto input = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done();
}

/// Whether the block before an input has ended, and left fewer than so many items there.
inline bool input_ends_before(const gr::block& block, size_t items)
{
    const auto detail = block.detail();
    for (int port = 0; port < detail->ninputs(); ++port) {
        const auto input = detail->input(port);
        const gr::thread::scoped_lock lock(*input->mutex());
        if (input->done() && static_cast<size_t>(input->items_available()) < items)
            return true;
    }
    return false;
}

// These two are for check_topology(). GNU Radio calls it for each start and unlock, when all
// threads have ended and before it empties its buffers. A block that was taken out of the
// flowgraph in between has none.

inline size_t unread_input(const gr::block& block)
{
    const auto input = block.detail() ? block.detail()->input(0) : nullptr;
    return input ? input->buffer()->nitems_written() - input->nitems_read() : 0;
}

inline size_t unread_output(const gr::block& block)
{
    const auto output = block.detail() ? block.detail()->output(0) : nullptr;
    if (!output)
        return 0;
    uint64_t read = output->nitems_written();
    for (size_t i = 0; i < output->nreaders(); ++i)
        read = std::min(read, output->reader(i)->nitems_read());
    return output->nitems_written() - read;
}

/// Whether these `offered` items are the last that will ever come.
inline bool input_ends_with(const gr::block& block, int offered, int port = 0)
{
    const auto input = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == offered;
}

/// Before a block's first item. unlock() makes new buffers without the zeros of its history, so
/// that the stream's first items lie in their place.
inline bool history_is_preloaded(const gr::block& block)
{
    const auto input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return static_cast<uint64_t>(input->items_available()) > input->buffer()->nitems_written();
}

} // namespace gr::shaping
