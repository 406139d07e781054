// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::shaping
{

/// The input or the output of a block. Sizes and positions count bits or symbols.
struct side {
    /// The items that hold so many.
    size_t items(size_t amount) const { return (amount + unit - 1) / unit; }

    size_t size;      ///< of a block
    size_t unit = 1;  ///< in an item
    size_t bytes = 1; ///< of an item
    const char* noun = "bits";
};

} // namespace gr::shaping
