// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::shaping
{

/// Whether the block before has ended.
inline bool input_done(const gr::block& block)
{
    const auto input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done();
}

/// Whether these `offered` items are the last that will ever come.
inline bool input_ends_with(const gr::block& block, int offered)
{
    const auto input = block.detail()->input(0);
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
