// SPDX-License-Identifier: GPL-3.0-or-later
// Aligning blocks of symbols from the signal itself, where filters delay it and tags do not follow.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/counters.h>

#include <complex>

namespace gr::shaping
{

/// Either block below. Its counters count blocks.
class SHAPING_API marker_block : virtual public gr::block, public counters
{
public:
    using sptr = std::shared_ptr<marker_block>;
};

/// The 64 QPSK symbols that docs/stock.md defines.
SHAPING_API std::vector<std::complex<float>> standard_marker();

/// Puts the marker, whose items have `item_size` bytes, before each `length` items.
SHAPING_API marker_block::sptr add_marker(size_t length, const std::vector<uint8_t>& marker,
                                          size_t item_size);

/// Gives each `length` symbols after a marker, at the marker's level and phase. A block that the
/// next marker does not follow in its place, or that the stream's end cuts short, is "unaligned".
SHAPING_API marker_block::sptr find_marker(size_t length,
                                           const std::vector<std::complex<float>>& marker);

} // namespace gr::shaping
