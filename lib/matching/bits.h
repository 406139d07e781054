// SPDX-License-Identifier: GPL-3.0-or-later
// Packed bit strings. Every packed buffer has bit_slack spare bytes, so these need no end checks.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "big-endian machines are not supported");

namespace gr::shaping
{

constexpr size_t bit_slack = 32;

constexpr size_t ceil_div(size_t a, size_t b)
{
    return (a + b - 1) / b;
}

/// Bytes to allocate for `count` packed bits: whole 64-bit words and the slack.
constexpr size_t padded_bytes(size_t count)
{
    return ceil_div(count, 64) * 8 + bit_slack;
}

inline uint64_t load_little(const uint8_t* at)
{
    uint64_t value = 0;
    std::memcpy(&value, at, sizeof value);
    return value;
}

inline void store_little(uint8_t* at, uint64_t value)
{
    std::memcpy(at, &value, sizeof value);
}

inline uint64_t load_big(const uint8_t* at)
{
    return __builtin_bswap64(load_little(at));
}

inline void store_big(uint8_t* at, uint64_t value)
{
    store_little(at, __builtin_bswap64(value));
}

/// The number that 0 to 63 bits spell, first bit highest.
inline uint64_t read_bits(const uint8_t* bits, size_t position, size_t width)
{
    const uint8_t* at = bits + position / 8;
    const size_t skip = position % 8;
    const uint64_t window = load_big(at) << skip | uint64_t{at[8]} >> (8 - skip);
    return window >> 1 >> (63 - width);
}

/// Writes a number of 1 to 64 bits where the buffer holds zeros.
inline void write_bits(uint8_t* bits, size_t position, size_t width, uint64_t value)
{
    uint8_t* at = bits + position / 64 * 8;
    const size_t skip = position % 64;
    const uint64_t window = value << (64 - width);
    store_big(at, load_big(at) | window >> skip);
    store_big(at + 8, window << 1 << (63 - skip));
}

/// Packs the lowest bit of each byte, first bit highest. False if a byte was above 1.
bool pack_high_first(const uint8_t* bytes, size_t count, uint8_t* bits);

/// The inverse of pack_high_first. Writes exactly `count` bytes.
void unpack_high_first(const uint8_t* bits, size_t count, uint8_t* bytes);

} // namespace gr::shaping
