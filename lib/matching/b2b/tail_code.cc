// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/b2b/tail_code.h"

#include "matching/bits.h"

#include <algorithm>

namespace gr::shaping
{

tail_code::tail_code(const std::vector<size_t>& symbols) : d_base(symbols.size())
{
    d_digits.fill(no_digit);
    for (size_t digit = 0; digit < symbols.size(); ++digit) {
        d_symbols[digit] = static_cast<uint8_t>(symbols[digit]);
        d_digits[symbols[digit]] = static_cast<uint8_t>(digit);
    }
    if ((d_base & (d_base - 1)) == 0)
        d_shift = __builtin_ctzll(d_base);

    // The group is the one with the most bits per symbol, the longest among equals.
    size_t covered = 0;
    uint64_t power = 1;
    for (size_t length = 1; power <= (uint64_t{1} << 62) / d_base; ++length) {
        power *= d_base;
        const size_t count = 63 - __builtin_clzll(power);
        while (covered < count)
            d_lengths[++covered] = static_cast<uint8_t>(length);
        if (count * d_lengths[d_group_bits] >= d_group_bits * length)
            d_group_bits = count;
    }
}

void tail_code::write(const uint8_t* bits, size_t position, size_t count, uint8_t* out) const
{
    const uint64_t base = d_base;
    const size_t shift = d_shift;
    for (const size_t end = position + count; position < end; position += d_group_bits) {
        const size_t width = std::min(d_group_bits, end - position);
        const size_t length = d_lengths[width];
        uint64_t value = read_bits(bits, position, width);
        if (shift != 0)
            for (size_t i = length; i-- > 0; value >>= shift)
                out[i] = d_symbols[value & (base - 1)];
        else
            for (size_t i = length; i-- > 0; value /= base)
                out[i] = d_symbols[value % base];
        out += length;
    }
}

bool tail_code::read(const uint8_t* in, uint8_t* bits, size_t position, size_t count) const
{
    bool valid = true;
    for (const size_t end = position + count; position < end; position += d_group_bits) {
        const size_t width = std::min(d_group_bits, end - position);
        uint64_t value = 0;
        uint16_t seen = 0;
        for (size_t i = d_lengths[width]; i > 0; --i) {
            const uint16_t digit = d_digits[*in++];
            seen |= digit;
            value = (d_shift != 0 ? value << d_shift : value * d_base) + digit % no_digit;
        }
        valid &= seen < no_digit && value >> width == 0;
        write_bits(bits, position, width, value);
    }
    return valid;
}

} // namespace gr::shaping
