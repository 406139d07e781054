// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/padding.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// No end of it is also its beginning, so data cannot complete one with the help of a real one.
constexpr uint64_t signature = 0xE599E3580D3A2DC6;
constexpr size_t count_bits = 31;

void put(uint8_t bit, bit_target to)
{
    if (!to.packed) {
        to.bytes[to.start] = bit;
        return;
    }
    const unsigned mask = 0x80U >> (to.start % 8);
    uint8_t& byte = to.bytes[to.start / 8];
    byte = static_cast<uint8_t>(bit != 0 ? byte | mask : byte & ~mask);
}

void put_number(uint64_t value, size_t width, bit_target to)
{
    for (size_t i = 0; i < width; ++i)
        put((value >> (width - 1 - i)) & 1, to + i);
}

} // namespace

void copy_bits(bit_source from, size_t count, bit_target to)
{
    for (size_t i = 0; i < count; ++i)
        put(from[i], to + i);
}

size_t record::most_bits(size_t block_bits)
{
    return std::max(block_bits, signature_bits);
}

bool record::may_begin(bit_source bits, size_t count)
{
    for (size_t i = 0; i < std::min(count, signature_bits); ++i)
        if ((bits[i] & 1U) != ((signature >> (signature_bits - 1 - i)) & 1))
            return false;
    return true;
}

std::optional<record> record::read(bit_source header, size_t block_bits)
{
    record found{0, header[signature_bits] != 0};
    for (size_t i = header_bits - count_bits; i < header_bits; ++i)
        found.bits = (found.bits << 1) | header[i];
    if (found.bits > most_bits(block_bits))
        return {};
    return found;
}

std::vector<uint8_t> record::write(bit_source data, size_t block_bits) const
{
    const size_t size = blocks(block_bits) * block_bits;
    std::vector<uint8_t> bytes(data.packed ? (size + 7) / 8 : size);
    const bit_target to{bytes.data(), 0, data.packed};
    put_number(signature, signature_bits, to);
    put(last ? 1 : 0, to + signature_bits);
    put_number(bits, count_bits, to + (header_bits - count_bits));
    copy_bits(data, bits, to + header_bits);
    return bytes;
}

} // namespace gr::shaping
