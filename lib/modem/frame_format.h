// SPDX-License-Identifier: GPL-3.0-or-later
// Where things are in a frame, and the symbols and bytes that both ends know.
#pragma once

#include "dsp/split_iq.h"

#include <gnuradio/shaping/modem.h>

#include <array>

namespace gr::shaping
{

constexpr unsigned format_version = 1, fitted_version = 2;
constexpr size_t preamble_symbols = 96;
constexpr size_t header_symbols = 80;
constexpr size_t prefix_symbols = preamble_symbols + header_symbols;
constexpr size_t crc_bytes = 4;
constexpr uint8_t station_note = 'L'; ///< the first byte of a two-way station's notes

struct frame_header {
    unsigned version; // 3 bits
    unsigned mode;    // 7 bits
    uint16_t counter; // see fitted_size for those of version 2

    uint32_t packed() const { return version << 23 | mode << 16 | counter; }
};

/// +1 or -1; a preamble symbol is this times qpsk(0, 0).
float preamble_sign(size_t index);

/// Unit power; a 1 makes its part negative.
inline sample qpsk(uint64_t first, uint64_t second)
{
    constexpr float part = 0.70710678F;
    return {(first & 1) != 0 ? -part : part, (second & 1) != 0 ? -part : part};
}

sample pilot(uint16_t counter, size_t index);

/// The quarter turns of a whole frame, without which the preambles would make spectral lines.
sample frame_rotation(uint16_t counter);

/// The quarter turns of a mode that spins its data symbols, and their reverse.
void spin(uint16_t counter, sample* data, size_t count);
void unspin(uint16_t counter, sample* data, size_t count);

/// After the prefix, which is preamble and header, groups of pilot_spacing data symbols each end
/// with a pilot.
struct frame_layout {
    frame_layout(size_t spacing, size_t pilots, size_t bytes)
        : spacing(spacing), pilots(pilots), bytes(bytes)
    {
    }

    explicit frame_layout(const mode& used)
        : spacing(used.pilot_spacing), pilots(used.coding.symbols() / spacing),
          bytes(used.coding.payload_bits() / 8 - crc_bytes)
    {
    }

    size_t group_start(size_t group) const { return prefix_symbols + group * (spacing + 1); }
    size_t pilot_position(size_t group) const { return group_start(group) + spacing; }
    size_t symbols() const { return group_start(pilots); }

    /// Its data is too little for blind estimates.
    bool is_short() const { return pilots * spacing < 2048; }

    size_t spacing;
    size_t pilots;
    size_t bytes; // for fragments of packets
};

/// Throws std::invalid_argument unless frames can be made from each.
void check_modes(const std::vector<mode>& modes);

/// Throws std::invalid_argument unless the samples hold `half_width` symbol rates on each side of
/// the offset.
void check_sampling(sampling samples, double half_width);

/// Adds the CRC to a frame's fragments and scrambles them, giving a link's payload bits.
void add_crc_and_scramble(frame_header header, std::vector<uint8_t>& bytes,
                          std::vector<uint8_t>& bits);

/// The inverse. False if the CRC is wrong.
bool descramble_and_check(frame_header header, const std::vector<uint8_t>& bits,
                          std::vector<uint8_t>& bytes);

void append_crc(std::vector<uint8_t>& bytes, uint32_t context = 0);

/// Takes the CRC off again. False if it is wrong.
bool remove_crc(std::vector<uint8_t>& bytes, uint32_t context = 0);

} // namespace gr::shaping
