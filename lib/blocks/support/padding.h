// SPDX-License-Identifier: GPL-3.0-or-later
// How a stream of any length says where it ends, at no cost before that.
// docs/definitions/formats.md defines it.
//
// The bits that fill no block go out as a record: a signature, their count, the bits, and zeros up
// to a block's edge. Data that has the signature at an edge goes out as a record too, so no data
// can pass for an end.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::shaping
{

/// Bits in memory: 8 a byte with the first highest, or one a byte.
template <class Byte>
struct bits_at {
    uint8_t operator[](size_t index) const
    {
        const size_t position = start + index;
        return packed ? (bytes[position / 8] >> (7 - position % 8)) & 1 : bytes[position];
    }
    bits_at operator+(size_t count) const { return {bytes, start + count, packed}; }

    Byte* bytes;
    size_t start;
    bool packed;
};

using bit_source = bits_at<const uint8_t>;
using bit_target = bits_at<uint8_t>;

void copy_bits(bit_source from, size_t count, bit_target to);

struct record {
    static constexpr size_t signature_bits = 64;
    static constexpr size_t header_bits = signature_bits + 32;

    /// The most data in one, where a block has `block_bits`.
    static size_t most_bits(size_t block_bits);

    /// Whether these `count` bits agree with the signature, as far as either goes.
    static bool may_begin(bit_source bits, size_t count);

    /// From header_bits bits that begin with the signature. Empty if the count is impossible.
    static std::optional<record> read(bit_source header, size_t block_bits);

    size_t blocks(size_t block_bits) const { return (header_bits + bits - 1) / block_bits + 1; }

    /// Its blocks, packed if `data` is.
    std::vector<uint8_t> write(bit_source data, size_t block_bits) const;

    size_t bits; ///< of data
    bool last;   ///< of its stream
};

} // namespace gr::shaping
