// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/api.h>

#include <cstdint>

namespace gr::shaping
{

/// What every matcher and dematcher block counts. Any thread may ask.
///
/// Each event also goes to the log, thinned out, and to the "status" port as a dictionary with
/// "error" and "block". A bad block in a stream gets a "shaping_error" tag on its first item.
class SHAPING_API counters
{
public:
    virtual ~counters() = default;

    /// Blocks that went out, good and bad.
    virtual uint64_t blocks() const = 0;
    /// Blocks that overflowed, were invalid, or held values that are not bits.
    virtual uint64_t errors() const = 0;
    /// Bits and symbols that did not go out, such as an incomplete last block.
    virtual uint64_t dropped() const = 0;
};

} // namespace gr::shaping
