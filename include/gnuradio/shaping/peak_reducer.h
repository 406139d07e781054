// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/api.h>
#include <gnuradio/sync_block.h>

namespace gr::shaping
{

/// Holds the envelope of a signal at baseband to a level, between the samples too, and adds nothing
/// beyond 0.7 symbol rates from the centre. Tags follow its delay.
class SHAPING_API peak_reducer_cc : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<peak_reducer_cc>;

    /// `sps` is from 1.5 to 64. Throws std::invalid_argument for a bad argument.
    static sptr make(float level, double sps = 2);

    /// Any thread may call.
    virtual void set_level(float level) = 0;

    /// In samples.
    virtual size_t delay() const = 0;
};

} // namespace gr::shaping
