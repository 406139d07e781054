// SPDX-License-Identifier: GPL-3.0-or-later
// The two ends of a padded stream, whose records padding.h defines.
#pragma once

#include "blocks/support/block_stream.h"
#include "blocks/support/padding.h"

namespace gr::shaping
{

/// How many of these blocks come before the first that may begin a record. There are `known` bits.
size_t blocks_before_record(bit_source bits, size_t known, size_t block_bits, size_t blocks);

/// At input that may begin with the signature, or is less than a block. Sends the record that is
/// due, and returns it. Otherwise it waits for input.
std::optional<record> send_record(block_stream& stream);

class record_receiver
{
public:
    explicit record_receiver(block_stream& stream) : d_stream(stream) {}

    void restart();

    /// Whether the next block needs receive(): it may begin a record, or follows a stream's end.
    bool is_due() const { return d_ended || d_wanted > 0; }

    /// Passes on one record or one block. Returns false if it waits for input.
    bool receive();

    /// Whether a stream has ended, and no other has begun.
    bool has_ended() const { return d_ended; }
    /// For a sign that another stream begins.
    void begin();
    /// When no more input comes.
    void finish();

private:
    bool wait_for(size_t blocks);
    void decode(size_t blocks);
    bit_source decoded() const;
    void pass_block();
    void pass_record(const record& found);
    bool is_filler() const;

    block_stream& d_stream;
    std::vector<uint8_t> d_bits;
    std::vector<status> d_outcome; // of the blocks in d_bits
    size_t d_wanted = 0;           // blocks, to tell what comes next
    bool d_ended = false;
    uint64_t d_stray = 0; // input since then that was neither filler nor a stream
};

} // namespace gr::shaping
