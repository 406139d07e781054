// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/padded_stream.h"

namespace gr::shaping
{

/// Cuts the input of a stream into blocks, and deals with what is left at its end.
class block_cutter
{
public:
    explicit block_cutter(block_stream& stream) : d_stream(stream), d_records(stream) {}

    void restart();

    /// Does all that the stream's open windows allow.
    void run();

    /// Whether the input has ended, and all output is written.
    bool is_finished() const { return d_finished; }

private:
    // Each returns whether there may be more to do.
    bool advance();
    bool skip_to_start(uint64_t distance);
    bool cut_blocks(size_t blocks);
    bool send_record();
    bool lack_input();

    size_t batch_size(size_t at_hand) const;
    void fill_last_block();
    void drop_last_block();
    void finish();

    block_stream& d_stream;
    record_receiver d_records;
    std::array<status, 4096> d_outcome{};
    uint64_t d_skipped = 0; // since the last block
    bool d_warned = false;  // of a missing start tag
    bool d_finished = false;
};

} // namespace gr::shaping
