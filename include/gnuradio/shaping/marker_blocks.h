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

/// The 64 QPSK symbols that docs/definitions/markers.md defines.
SHAPING_API std::vector<std::complex<float>> standard_marker();

/// The QPSK pilots of one frame, which has one after each `spacing` of its `length` data symbols.
SHAPING_API std::vector<std::complex<float>> standard_pilots(size_t length, size_t spacing);

/// One period of the lead. The closing lead begins with its first symbol, and the opening lead ends
/// with its last.
SHAPING_API std::vector<std::complex<float>> standard_lead();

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
    double level = 0;    ///< for bytes: the marker's RMS once they are points; 0 if unknown
};

/// Makes a frame of each `length` items: the marker, then the items with the pilots among them.
SHAPING_API marker_block::sptr add_marker(size_t length, const marker_items& known);

/// The known symbols that a receiver looks for.
struct marker_symbols {
    std::vector<std::complex<float>> marker;
    std::vector<std::complex<float>> pilots; ///< one for each pilot of a frame
    std::vector<std::complex<float>> lead;   ///< one period, as standard_lead() is; may be empty
    size_t spacing = 0;                      ///< as in marker_items
};

/// Gives the `length` data symbols of each frame, with level and phase put right, and on an
/// optional second output their noise variances. A block is "unaligned" if symbols have slipped in
/// it, or if a fade or the stream's end has cut it short.
SHAPING_API marker_block::sptr find_marker(size_t length, const marker_symbols& known);

/// The same without pilots or a lead.
SHAPING_API marker_block::sptr find_marker(size_t length,
                                           const std::vector<std::complex<float>>& marker);

} // namespace gr::shaping
