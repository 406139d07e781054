// SPDX-License-Identifier: GPL-3.0-or-later
// PDUs of bytes on the ports "in" and "out"; metadata passes through. With `pad`, a PDU of any
// length is filled to whole blocks by a 1 and then zeros, which the dematcher takes off again.
// Without it a PDU must be whole blocks. A message that cannot be used goes to the "status" port.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/codec.h>
#include <gnuradio/shaping/counters.h>
#include <gnuradio/shaping/switching.h>

namespace gr::shaping
{

/// PDUs of data to PDUs of symbols. A bad one has "shaping_error" in its metadata.
class SHAPING_API matcher_pdu : virtual public gr::block, public counters, public switching
{
public:
    using sptr = std::shared_ptr<matcher_pdu>;
    static sptr make(const codec& design, bool packed = true, bool pad = true);
    /// With `fit`, a steered design gives each PDU just the symbols that it needs at its rate.
    static sptr make(const codec& design, bool packed, bool pad, bool fit);
};

/// PDUs of symbols to PDUs of data. A bad one has "shaping_error" in its metadata.
class SHAPING_API dematcher_pdu : virtual public gr::block, public counters, public switching
{
public:
    using sptr = std::shared_ptr<dematcher_pdu>;
    static sptr make(const codec& design, bool packed = true, bool pad = true);
    /// With `fit`, a steered design gives each PDU just the symbols that it needs at its rate.
    static sptr make(const codec& design, bool packed, bool pad, bool fit);
};

} // namespace gr::shaping
