// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/switching/design_tag.h"

namespace gr::shaping
{

/// Finds what was sent and never came, from the counts in design tags.
class tally
{
public:
    explicit tally(layer input) : d_layer(input) {}

    /// For all input, used or dropped.
    void count(uint64_t amount) { d_seen += amount; }

    /// Whether the tag's block lies so far after the present position.
    bool expects(const design_tag& tag, uint64_t distance) const
    {
        return tag.sent[d_layer] == d_seen + distance;
    }

    /// For the tag of the block at the present position.
    uint64_t missing_before(const design_tag& tag)
    {
        const uint64_t sent = tag.sent[d_layer];
        const bool comparable = d_sender.value_or(tag.sender) == tag.sender;
        const uint64_t missing = comparable && sent > d_seen ? sent - d_seen : 0;
        d_sender = tag.sender;
        d_seen = sent;
        return missing;
    }

private:
    const layer d_layer;
    std::optional<uint64_t> d_sender;
    uint64_t d_seen = 0;
};

} // namespace gr::shaping
