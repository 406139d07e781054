// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/ccdm.h"

#include "matching/bits.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

__extension__ using uint128 = unsigned __int128;

constexpr size_t precision = 62;

// The interval's width and the symbols that are left, for alphabets of up to Size.
template <size_t Size>
struct urn {
    explicit urn(const std::vector<size_t>& composition)
    {
        for (size_t a = 0; a < Size; ++a)
            below[a + 1] =
                below[a] + static_cast<uint32_t>(a < composition.size() ? composition[a] : 0);
    }

    uint64_t unit() const { return (range + below[Size] - 1) / below[Size]; }

    // Narrows to a symbol's part; returns by how many bits the scale grew.
    size_t draw(size_t symbol, uint64_t unit)
    {
        range = std::min(unit * below[symbol + 1], range) - unit * below[symbol];
        for (size_t a = 1; a <= Size; ++a)
            below[a] -= a > symbol;
        const size_t shift = __builtin_clzll(range) - 1;
        range <<= shift;
        return shift;
    }

    uint64_t range = uint64_t{1} << precision;
    std::array<uint32_t, Size + 1> below{}; // how many are left of all lower symbols
};

} // namespace

ccdm::ccdm(const tables& from)
    : mapping(from), d_composition(list_field(from, "composition", alphabet, alphabet, 0, n))
{
    require(std::accumulate(d_composition.begin(), d_composition.end(), size_t{0}) == n,
            "composition", "must sum to n");
    long double nats = std::lgamma(n + 1.0L);
    for (const size_t count : d_composition)
        nats -= std::lgamma(count + 1.0L);
    const long double capacity = nats / std::log(2.0L);
    require(m <= capacity + 1e-6L, "m", "asks for more sequences than there are");
    d_digits = (static_cast<size_t>(capacity) + precision) / 32 + 6;
}

size_t ccdm::scratch_words(size_t /*blocks*/) const
{
    return d_digits;
}

template <size_t Size>
void ccdm::encode_as(const uint8_t* bits, uint8_t* symbols) const
{
    urn<Size> left(d_composition);
    uint64_t point = read_bits(bits, 0, precision); // x less the interval's start
    size_t position = precision;
    const size_t end = m;
    for (uint8_t* const last = symbols + n; symbols != last; ++symbols) {
        const uint64_t unit = left.unit();
        size_t symbol = 0;
        if constexpr (Size <= 8) {
            for (size_t a = 1; a < Size; ++a)
                symbol += unit * left.below[a] <= point;
        } else {
            for (size_t half = Size / 2; half > 0; half /= 2)
                symbol += unit * left.below[symbol + half] <= point ? half : 0;
        }
        point -= unit * left.below[symbol];
        const size_t shift = left.draw(symbol, unit);
        point = point << shift | read_bits(bits, std::min(position, end), shift);
        position += shift;
        *symbols = static_cast<uint8_t>(symbol);
    }
}

template <size_t Size>
status ccdm::decode_as(const uint8_t* symbols, uint8_t* bits, uint64_t* digits) const
{
    // The interval's start is a binary fraction: finished 32-bit digits, whose carries are passed
    // up at the end, and then the `held` bits of `start`. digits[0] is the whole part.
    urn<Size> left(d_composition);
    uint128 start = 0;
    size_t held = precision;
    size_t count = 1;
    digits[0] = 0;
    const auto finish_digit = [&] {
        held -= 32;
        digits[count++] = static_cast<uint64_t>(start >> held);
        start &= (uint128{1} << held) - 1;
    };
    for (size_t i = 0; i < n; ++i) {
        const size_t symbol = symbols[i];
        if (symbol >= Size || left.below[symbol] == left.below[symbol + 1])
            return status::invalid;
        const uint64_t unit = left.unit();
        start += static_cast<uint64_t>(unit * left.below[symbol]);
        const size_t shift = left.draw(symbol, unit);
        start <<= shift;
        held += shift;
        if (held >= 96)
            finish_digit();
    }
    // The interval holds a point exactly if its last unit is less than its width above one.
    start += left.range - 1;
    const size_t total = 32 * (count - 1) + held;
    const size_t fill = ceil_div(held, 32) * 32 - held;
    start <<= fill;
    held += fill;
    for (size_t digit = held / 32; digit > 0; --digit)
        finish_digit();
    for (size_t i = count - 1; i > 0; --i) {
        digits[i - 1] += digits[i] >> 32;
        digits[i] &= UINT32_MAX;
    }
    uint128 excess = 0; // over the point, saturated
    for (size_t i = 1, bit = 0; i < count; ++i, bit += 32) {
        const size_t width = std::min<size_t>(32, m - std::min(m, bit));
        if (width > 0)
            write_bits(bits, bit, width, digits[i] >> (32 - width));
        const uint64_t below_point = digits[i] & (uint64_t{UINT32_MAX} >> width);
        excess = std::min(excess, uint128{1} << 95) << 32 | below_point;
    }
    return total >= m && excess >> fill < left.range ? status::ok : status::invalid;
}

status ccdm::encode(const uint8_t* bits, uint8_t* symbols, uint64_t* /*scratch*/) const
{
    if (alphabet <= 4)
        encode_as<4>(bits, symbols);
    else if (alphabet <= 16)
        encode_as<16>(bits, symbols);
    else if (alphabet <= 64)
        encode_as<64>(bits, symbols);
    else
        encode_as<max_alphabet>(bits, symbols);
    return status::ok;
}

status ccdm::decode(const uint8_t* symbols, uint8_t* bits, uint64_t* scratch) const
{
    if (alphabet <= 4)
        return decode_as<4>(symbols, bits, scratch);
    if (alphabet <= 16)
        return decode_as<16>(symbols, bits, scratch);
    if (alphabet <= 64)
        return decode_as<64>(symbols, bits, scratch);
    return decode_as<max_alphabet>(symbols, bits, scratch);
}

std::unique_ptr<mapping> make_ccdm(const tables& from)
{
    return std::make_unique<ccdm>(from);
}

} // namespace gr::shaping
