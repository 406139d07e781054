// SPDX-License-Identifier: GPL-3.0-or-later
// A sender notes in a tag's srcid where in its block the tag was, and the receiver that undoes it
// puts the tag back there. The notes nest, as the blocks do, and the tag's own srcid is innermost.
#pragma once

#include "blocks/support/layer.h"

#include <gnuradio/tags.h>

#include <optional>

namespace gr::shaping
{

struct place {
    layer from;      ///< the sender's input
    uint64_t before; ///< the tag's position in the sender's input block
    uint64_t after;  ///< and in its output block
};

void note_place(gr::tag_t& tag, const place& where);

bool has_place(const gr::tag_t& tag);

/// Whether the tag has come through a sender from this layer or a lower one, and so belongs to a
/// stream within the one that such a sender makes.
bool is_nested(const gr::tag_t& tag, layer from);

struct restored_place {
    std::optional<uint64_t> in;  ///< where the tag should be in the receiver's input block
    std::optional<uint64_t> out; ///< where it goes in its output block
};

/// Takes off the notes of the senders that a receiver undoes.
restored_place restore_place(gr::tag_t& tag, step receiver);

} // namespace gr::shaping
