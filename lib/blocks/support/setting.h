// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/switching/design_tag.h"
#include "blocks/tags/block_shape.h"

namespace gr::shaping
{

/// Blocks that follow each other in memory.
struct batch {
    const uint8_t* in;
    size_t in_start;        ///< of the first block, within the first item
    const float* variances; ///< a second input, or null
    uint8_t* out;
    size_t out_start; ///< the bits before it stay
    size_t blocks;
    status* outcome;
};

/// What a block does in one design. A copy has working memory of its own.
struct setting {
    design_facts facts;
    side in;
    side out;
    std::function<void(const batch&)> convert;
    /// The same for another design. It throws if that does not suit the block.
    std::function<setting(const tables&)> rebuild;
    placement places{};
    /// If so, what earlier blocks thought of the input does not count.
    bool checks_input = false;
    /// The cause of status::not_bits, if the usual one does not fit.
    std::string bad_input{};
};

} // namespace gr::shaping
