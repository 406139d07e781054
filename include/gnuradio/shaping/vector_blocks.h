// SPDX-License-Identifier: GPL-3.0-or-later
// One item is one whole block. make() throws std::invalid_argument if GNU Radio's buffers for
// such items would pass 512 MB; the stream blocks have no such limit.
#pragma once

#include <gnuradio/shaping/codec.h>
#include <gnuradio/shaping/counters.h>
#include <gnuradio/shaping/switching.h>
#include <gnuradio/sync_block.h>

namespace gr::shaping
{

/// Vectors of m bits to vectors of n symbols.
class SHAPING_API matcher_vbb : virtual public gr::sync_block, public counters, public switching
{
public:
    using sptr = std::shared_ptr<matcher_vbb>;
    static sptr make(const codec& design);
};

/// Vectors of n symbols to vectors of m bits.
class SHAPING_API dematcher_vbb : virtual public gr::sync_block, public counters, public switching
{
public:
    using sptr = std::shared_ptr<dematcher_vbb>;
    static sptr make(const codec& design);
};

} // namespace gr::shaping
