// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/side.h"
#include "blocks/support/switchboard.h"

namespace gr::shaping
{

/// Takes the length tags of a tagged stream through a block of fixed rate.
///
/// While packets are whole blocks, their lengths are scaled. From the first that is not, a sending
/// block makes each of its blocks a packet, and lists the true packets in the tag
/// "shaping_packets". The block that undoes it restores them. Others can only drop such a length.
class packet_tags
{
public:
    packet_tags(const std::string& length_tag, std::optional<stage> place);

    /// Whether the stream's last block must be filled up, lest its packets be cut.
    bool is_listing() const { return d_listing; }
    void restart() { d_listing = false; }

    struct outcome {
        size_t kept;  ///< of the output block
        bool refused; ///< a length
    };

    /// Rewrites the tags of one block, whose offsets are positions within it, for its output.
    /// `filled` is how much of the input block is data.
    outcome translate(std::vector<gr::tag_t>& tags, const side& in, const side& out, size_t filled);

private:
    pmt::pmt_t d_key;
    std::optional<stage> d_stage;
    bool d_listing = false;
};

} // namespace gr::shaping
