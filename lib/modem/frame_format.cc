// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_format.h"

#include "matching/bits.h"
#include "random.h"

#include <boost/crc.hpp>

#include <stdexcept>

namespace gr::shaping
{
namespace
{

// Searched for low side lobes of itself and of the products of neighbours, and for no mean in
// either.
constexpr std::array<uint8_t, preamble_symbols / 8> preamble = {0x0F, 0xBD, 0x6A, 0x9E, 0x57, 0x19,
                                                                0x7A, 0x43, 0x41, 0x04, 0xD9, 0xDC};

constexpr uint64_t scrambler_seed = uint64_t{3} << 32;
constexpr uint64_t pilot_seed = uint64_t{4} << 32;
constexpr uint64_t rotation_seed = uint64_t{5} << 32;
constexpr uint64_t spin_seed = uint64_t{16} << 32;

constexpr std::array<sample, 4> quarter_turns = {{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};

void scramble(uint16_t counter, std::vector<uint8_t>& bytes)
{
    const size_t size = bytes.size();
    bytes.resize(size + 8);
    for (size_t i = 0; i < size; i += 8)
        store_big(&bytes[i], load_big(&bytes[i]) ^ splitmix(scrambler_seed + counter, i / 8));
    bytes.resize(size);
}

std::array<uint8_t, crc_bytes> crc_of(const uint8_t* data, size_t size, uint32_t context)
{
    boost::crc_32_type crc;
    crc.process_bytes(data, size);
    const uint32_t value = crc.checksum() ^ context;
    std::array<uint8_t, crc_bytes> bytes{};
    for (size_t i = 0; i < crc_bytes; ++i)
        bytes[i] = static_cast<uint8_t>(value >> (24 - 8 * i));
    return bytes;
}

} // namespace

float preamble_sign(size_t index)
{
    return (preamble[index / 8] << index % 8 & 0x80) != 0 ? -1 : 1;
}

sample pilot(uint16_t counter, size_t index)
{
    const uint64_t random = splitmix(pilot_seed + counter, index);
    return qpsk(random >> 63, random >> 62);
}

sample frame_rotation(uint16_t counter)
{
    return quarter_turns[splitmix(rotation_seed, counter) >> 62];
}

void spin(uint16_t counter, sample* data, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        data[i] *= quarter_turns[splitmix(spin_seed + counter, i) >> 62];
}

void unspin(uint16_t counter, sample* data, size_t count)
{
    for (size_t i = 0; i < count; ++i)
        data[i] *= std::conj(quarter_turns[splitmix(spin_seed + counter, i) >> 62]);
}

void check_sampling(sampling samples, double half_width)
{
    if (!(samples.sps >= 1.5 && samples.sps <= 1024))
        throw std::invalid_argument("sps must be a number from 1.5 to 1024");
    if (!(std::abs(samples.offset) <= samples.sps / 2 - half_width))
        throw std::invalid_argument(
            "offset must leave the signal within the sampled band, as 0 does");
}

void check_modes(const std::vector<mode>& modes)
{
    for (const mode& each : modes) {
        const size_t symbols = each.coding.symbols();
        if (each.id > 127 || each.pilot_spacing == 0 || symbols % each.pilot_spacing != 0 ||
            symbols / each.pilot_spacing < 8 || each.coding.payload_bits() < 128)
            throw std::invalid_argument("mode " + each.name +
                                        " needs an id up to 127, 128 payload "
                                        "bits, and at least 8 whole groups of data and a pilot");
        if (!(each.peak_limit_db >= 0))
            throw std::invalid_argument("mode " + each.name +
                                        " needs a peak limit of 0 dB or more");
    }
}

void append_crc(std::vector<uint8_t>& bytes, uint32_t context)
{
    const auto crc = crc_of(bytes.data(), bytes.size(), context);
    bytes.insert(bytes.end(), crc.begin(), crc.end());
}

bool remove_crc(std::vector<uint8_t>& bytes, uint32_t context)
{
    if (bytes.size() <= crc_bytes)
        return false;
    const size_t size = bytes.size() - crc_bytes;
    const auto crc = crc_of(bytes.data(), size, context);
    const bool right = std::equal(crc.begin(), crc.end(), bytes.begin() + size);
    bytes.resize(size);
    return right;
}

void add_crc_and_scramble(frame_header header, std::vector<uint8_t>& bytes,
                          std::vector<uint8_t>& bits)
{
    append_crc(bytes, header.packed());
    scramble(header.counter, bytes);
    unpack_high_first(bytes.data(), 8 * bytes.size(), bits.data());
    std::fill(bits.begin() + 8 * bytes.size(), bits.end(), 0);
}

bool descramble_and_check(frame_header header, const std::vector<uint8_t>& bits,
                          std::vector<uint8_t>& bytes)
{
    bytes.resize(bits.size() / 8);
    pack_high_first(bits.data(), 8 * bytes.size(), bytes.data());
    scramble(header.counter, bytes);
    return remove_crc(bytes, header.packed());
}

} // namespace gr::shaping
