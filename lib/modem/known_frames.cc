// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/known_frames.h>

#include "modem/frame_format.h"
#include "modem/packets.h"

#include <stdexcept>

namespace gr::shaping
{

std::vector<sample> data_symbols(mode used, uint16_t counter, const std::vector<uint8_t>& note)
{
    check_modes({used});
    const size_t size = frame_layout(used).bytes;
    if (note.size() > UINT8_MAX || packet_splitter::room(size, note.size()) == 0)
        throw std::invalid_argument("a note must fit its frame, and have at most 255 bytes");
    std::vector<uint8_t> bytes, bits(used.coding.payload_bits());
    packet_splitter().fill(size, bytes, note);
    add_crc_and_scramble({format_version, used.id, counter}, bytes, bits);
    std::vector<sample> symbols(used.coding.symbols());
    used.coding.modulate(bits.data(), symbols.data());
    return symbols;
}

} // namespace gr::shaping
