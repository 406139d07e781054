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

/// The known items that go round the blocks. Each vector holds whole items.
struct marker_items {
    size_t item_size;              ///< in bytes
    std::vector<uint8_t> marker;   ///< before each block
    std::vector<uint8_t> pilots;   ///< one item for each pilot of a frame
    std::vector<uint8_t> lead_in;  ///< before the first marker
    std::vector<uint8_t> lead_out; ///< after the last block
    size_t spacing = 0;  ///< a pilot follows each `spacing` items and a last shorter group; 0: none
    size_t alphabet = 0; ///< for bytes: symbols must be below it; 0 for any
};

/// Makes a frame of each `length` items: the marker, then the items with the pilots among them.
SHAPING_API marker_block::sptr add_marker(size_t length, const marker_items& known);

/// Gives each `length` symbols after a marker, at the marker's level and phase. A block that the
/// next marker does not follow in its place, or that the stream's end cuts short, is "unaligned".
SHAPING_API marker_block::sptr find_marker(size_t length,
                                           const std::vector<std::complex<float>>& marker);

} // namespace gr::shaping
