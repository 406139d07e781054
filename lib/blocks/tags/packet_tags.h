// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/layer.h"
#include "blocks/tags/block_shape.h"

#include <gnuradio/tags.h>

namespace gr::shaping
{

/// Takes the length tags of a tagged stream through a block of fixed rate.
///
/// While packets are whole blocks, their lengths are scaled. From the first that is not, a sender
/// makes each of its blocks a packet, and lists the true packets in the tag "shaping_packets". The
/// receiver that undoes it restores them. Other receivers can only drop such a length.
class packet_tags
{
public:
    packet_tags(const std::string& length_tag, step own);

    void restart();

    const pmt::pmt_t& key() const { return d_key; }

    /// Whether this is a length, or the list that this block restores them from.
    bool takes(const gr::tag_t& tag) const;

    /// Whether the stream has had a length tag.
    bool is_tagged() const { return d_tagged; }
    /// Whether the stream's last block must be filled up, lest its packets be cut.
    bool is_listing() const { return d_listing; }
    /// The input that is still to come of a packet whose scaled length has gone out.
    size_t packet_left() const { return d_packet_left; }

    struct outcome {
        size_t kept;  ///< of the output block
        bool refused; ///< a length
    };

    /// For each block. The offsets of `taken` are positions in its input, and those of the tags
    /// added to `made` in its output.
    outcome translate(const std::vector<gr::tag_t>& taken, const block_shape& block,
                      std::vector<gr::tag_t>& made);

private:
    gr::tag_t length_at(uint64_t position, uint64_t items) const;
    size_t restore(const gr::tag_t& list, const side& out, std::vector<gr::tag_t>& made) const;
    void list(const std::vector<gr::tag_t>& lengths, const block_shape& block,
              std::vector<gr::tag_t>& made) const;

    const pmt::pmt_t d_key;
    const step d_step;
    bool d_tagged = false;
    bool d_listing = false;
    size_t d_packet_left = 0;
};

} // namespace gr::shaping
