// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/tags/packet_tags.h"
#include "blocks/tags/places.h"

#include <deque>

namespace gr::shaping
{

/// Takes tags from a block's input to its output.
///
/// A tag goes where its item goes. If the items are mixed up, it goes to the block's start, and the
/// receiver puts it back. Only a user's tag on payload stays at the start.
class tag_carrier
{
public:
    tag_carrier(const std::string& length_tag, step own) : d_step(own), d_packets(length_tag, own)
    {
    }

    void restart();

    /// Its offset is a position in the input, in bits or symbols.
    void add(gr::tag_t tag);

    /// For input that is dropped. The tags that name a design go to the next block all the same,
    /// and with `keep_plain` so do those that say nothing about a block.
    void drop_before(uint64_t position, bool keep_plain = false);

    struct carried {
        std::vector<gr::tag_t> tags; ///< at positions in the output block
        size_t kept = 0;             ///< of the output block
        bool spoiled = false;        ///< an earlier block has marked some of the input as bad
        bool refused = false;        ///< a length
    };

    /// For each block in turn. The result holds until the next call.
    const carried& take(const block_shape& block);

    const packet_tags& packets() const { return d_packets; }
    /// Whether a length tag lies before this position.
    bool has_length_before(uint64_t position) const;
    /// Whether the stream's last block must be filled up, since all of the stream counts.
    bool needs_last_block() const { return d_padded || d_packets.is_listing(); }

private:
    struct entry {
        gr::tag_t tag;
        restored_place noted;
        bool is_packet;
    };

    static bool belongs_to(const entry& one, const block_shape& block);
    void carry(entry one, const block_shape& block);

    const step d_step;
    packet_tags d_packets;
    std::deque<entry> d_waiting; // by offset
    std::vector<gr::tag_t> d_of_packets;
    carried d_carried;
    uint64_t d_spoiled_until = 0;
    bool d_padded = false; // the end of a padded stream has been seen
};

} // namespace gr::shaping
