// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/block_cutter.h"
#include "blocks/support/buffer_size.h"

namespace gr::shaping
{

/// What GNU Radio's scheduler asks of a block of fixed rate.
class scheduling
{
public:
    scheduling(gr::block& owner, reporter& report, const setting& first, stream_options options);

    /// From any thread. A running block refuses payload blocks that its input's buffer cannot hold,
    /// with std::invalid_argument: a parallel branch from the same source would wait for ever.
    void give(setting next);

    /// NaN while the block runs and frames have stopped coming.
    double error_rate() const;

    /// Before each start and unlock.
    void prepare();
    void start();
    void stop();
    int required() const;
    int work(int room, const gr_vector_int& offered, const gr_vector_const_void_star& in,
             void* out);

private:
    void size_buffers();
    void count_emptied_buffers();
    void read_tags(size_t offered);

    gr::block& d_owner;
    block_stream d_stream;
    block_cutter d_cutter;
    buffer_limit d_limit;
    std::vector<gr::tag_t> d_tags;
    uint64_t d_tags_until = 0;
    bool d_has_run = false;            // since prepare()
    std::atomic<size_t> d_capacity{0}; // of the input's buffer; 0 unless running
    std::atomic<bool> d_given{false};  // since the last call
};

} // namespace gr::shaping
