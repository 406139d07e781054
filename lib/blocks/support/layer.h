// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::shaping
{

/// What a stream holds, on its way from payload to signal. A matcher's symbols are `data`.
enum class layer : uint8_t { payload, data, code_word, symbols, marked };

/// What a block does. A receiver undoes the sender that has the same two layers.
struct step {
    bool sends() const { return from < to; }
    /// The layer that is nearer to the payload.
    layer inner() const { return sends() ? from : to; }

    layer from;
    layer to;
};

} // namespace gr::shaping
