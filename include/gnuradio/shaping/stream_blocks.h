// SPDX-License-Identifier: GPL-3.0-or-later
// Byte streams, for any m and n. `packed` means 8 data bits a byte, first bit highest. A tag moves
// to the first item of its block; the value of one named `length_tag` is scaled to match.
// `packed_symbols` joins symbols of ceil(log2(alphabet)) bits to bytes, first bit highest, as the
// stock Constellation Modulator takes them. With `pad` at both ends, a stream of any length comes
// back exactly.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/codec.h>
#include <gnuradio/shaping/counters.h>
#include <gnuradio/shaping/switching.h>

namespace gr::shaping
{

/// Bits to symbols.
class SHAPING_API matcher_bb : virtual public gr::block, public counters, public switching
{
public:
    using sptr = std::shared_ptr<matcher_bb>;
    /// Unless `start_tag` is empty, a tag of that name marks each block and holds its number.
    static sptr make(const codec& design, bool packed = false, const std::string& start_tag = "",
                     const std::string& length_tag = "packet_len");
    static sptr make(const codec& design, bool packed, const std::string& start_tag,
                     const std::string& length_tag, bool packed_symbols);
    static sptr make(const codec& design, bool packed, const std::string& start_tag,
                     const std::string& length_tag, bool packed_symbols, bool pad);
};

/// Symbols to bits.
class SHAPING_API dematcher_bb : virtual public gr::block, public counters, public switching
{
public:
    using sptr = std::shared_ptr<dematcher_bb>;
    /// Unless `start_tag` is empty, decoding begins at the first tag of that name, and each later
    /// one begins a block, dropping the incomplete block before it.
    static sptr make(const codec& design, bool packed = false, const std::string& start_tag = "",
                     const std::string& length_tag = "packet_len");
    static sptr make(const codec& design, bool packed, const std::string& start_tag,
                     const std::string& length_tag, bool packed_symbols);
    static sptr make(const codec& design, bool packed, const std::string& start_tag,
                     const std::string& length_tag, bool packed_symbols, bool pad);
};

} // namespace gr::shaping
