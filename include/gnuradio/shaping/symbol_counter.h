// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/api.h>
#include <gnuradio/sync_block.h>

namespace gr::shaping
{

/// A sink that counts how often each byte value occurs.
class SHAPING_API symbol_counter : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<symbol_counter>;
    static sptr make();

    /// 256 counts since the start. Any thread may ask.
    virtual std::vector<uint64_t> counts() const = 0;
};

} // namespace gr::shaping
