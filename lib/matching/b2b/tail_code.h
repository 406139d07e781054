// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// The guard's fixed-length mapping: groups of bits written as numbers in base symbols.size().
class tail_code
{
public:
    /// `symbols` are the digits, at least two.
    explicit tail_code(const std::vector<size_t>& symbols);

    /// Symbols that `count` bits take.
    size_t length(size_t count) const
    {
        return count / d_group_bits * d_lengths[d_group_bits] + d_lengths[count % d_group_bits];
    }

    void write(const uint8_t* bits, size_t position, size_t count, uint8_t* out) const;

    /// False if the symbols are not ones that write() gives.
    bool read(const uint8_t* in, uint8_t* bits, size_t position, size_t count) const;

private:
    static constexpr uint16_t no_digit = 0x100;

    uint64_t d_base;
    size_t d_shift = 0; // log2 of the base if that is whole, otherwise 0
    size_t d_group_bits = 0;
    std::array<uint8_t, 63> d_lengths{}; // symbols for a number of bits
    std::array<uint8_t, 256> d_symbols{};
    std::array<uint16_t, 256> d_digits{};
};

} // namespace gr::shaping
