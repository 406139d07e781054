// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/side.h"

#include <cstdint>
#include <functional>

namespace gr::shaping
{

/// From a position in the input block to that of the same bit or symbol in the output block.
using placement = std::function<size_t(size_t)>;

/// One block, or one record of padding, as its tags see it.
struct block_shape {
    uint64_t start; ///< its position in the input
    side in;
    side out;
    size_t filled;           ///< how much of the input block is data
    const placement& places; ///< empty if no item keeps a place of its own
    bool is_record = false;
};

} // namespace gr::shaping
