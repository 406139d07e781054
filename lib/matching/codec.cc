// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/codec.h>

#include "matching/bits.h"
#include "matching/mapping.h"
#include "random.h"

#include <algorithm>
#include <array>

namespace gr::shaping
{
namespace
{

std::unique_ptr<mapping> make_mapping(const tables& from)
{
    if (from.kind == "b2b")
        return make_b2b(from);
    if (from.kind == "steered")
        return make_steered(from);
    if (from.kind == "shells")
        return make_shells(from);
    if (from.kind == "ccdm")
        return make_ccdm(from);
    if (from.kind == "ess")
        return make_ess(from);
    throw std::invalid_argument("tables are of the unknown kind '" + from.kind + "'");
}

// Zeroes what follows the first m bits, up to the end of the slack.
void trim(uint8_t* block, size_t m)
{
    block[m / 8] &= static_cast<uint8_t>(0xFF00 >> m % 8);
    std::memset(block + m / 8 + 1, 0, bit_slack - 1);
}

std::vector<uint8_t> scrambler_for(uint64_t seed, size_t m)
{
    std::vector<uint8_t> sequence(padded_bytes(m));
    for (size_t i = 0; i < ceil_div(m, 64); ++i)
        store_big(&sequence[8 * i], splitmix(seed, i));
    trim(sequence.data(), m);
    sequence.resize(ceil_div(m, 64) * 8);
    return sequence;
}

void load_packed(const uint8_t* from, size_t position, size_t m, uint8_t* block)
{
    const size_t skip = position % 8;
    std::memcpy(block, from + position / 8, ceil_div(skip + m, 8));
    if (skip != 0)
        for (size_t i = 0; 8 * i < m; i += 8)
            store_big(block + i, load_big(block + i) << skip | block[i + 8] >> (8 - skip));
    trim(block, m);
}

// Shifts the block in place.
void store_packed(uint8_t* block, size_t m, uint8_t* to, size_t position)
{
    const size_t skip = position % 8;
    to += position / 8;
    if (skip != 0) {
        uint64_t carry = to[0] >> (8 - skip);
        for (size_t i = 0; 8 * i < skip + m; i += 8) {
            const uint64_t word = load_big(block + i);
            store_big(block + i, carry << (64 - skip) | word >> skip);
            carry = word;
        }
    }
    std::memcpy(to, block, ceil_div(skip + m, 8));
}

} // namespace

const char* to_string(status value)
{
    switch (value) {
    case status::ok:
        return "ok";
    case status::overflow:
        return "overflow";
    case status::not_bits:
        return "not_bits";
    case status::undecodable:
        return "undecodable";
    case status::unaligned:
        return "unaligned";
    case status::mismatch:
        return "mismatch";
    case status::spoiled:
        return "spoiled";
    case status::invalid:
        break;
    }
    return "invalid";
}

codec::codec(const tables& description)
    : codec(make_mapping(description), field(description, "scramble", 0, 1) != 0,
            seed_field(description))
{
    d_tables = std::make_shared<tables>(description);
}

codec::codec(std::shared_ptr<const mapping> map, bool scrambled, uint64_t seed)
    : d_mapping(std::move(map)), d_seed(seed),
      d_scrambler(std::make_shared<std::vector<uint8_t>>(
          scrambled ? scrambler_for(seed, d_mapping->m) : std::vector<uint8_t>())),
      d_stride(padded_bytes(d_mapping->m))
{
}

codec codec::resized(size_t n, size_t m) const
{
    if (n < 1 || n > max_block || m < 1 || m > 8 * max_block)
        throw std::invalid_argument("n must be from 1 to 16777216, and m from 1 to 8 times that");
    std::shared_ptr<const mapping> map = d_mapping->resized(m, n);
    if (!map)
        throw std::invalid_argument("only a steered design takes any length; use overflow='steer'");
    codec other(std::move(map), !d_scrambler->empty(), d_seed);
    other.d_tables = d_tables;
    return other;
}

tables codec::description() const
{
    tables own = *d_tables;
    own.fields["m"] = {static_cast<int64_t>(m())};
    own.fields["n"] = {static_cast<int64_t>(n())};
    return own;
}

size_t codec::m() const
{
    return d_mapping->m;
}

size_t codec::n() const
{
    return d_mapping->n;
}

size_t codec::alphabet() const
{
    return d_mapping->alphabet;
}

void codec::reserve(size_t blocks)
{
    if (d_bits.size() < blocks * d_stride) {
        d_bits.resize(blocks * d_stride);
        d_scratch.resize(d_mapping->scratch_words(blocks));
    }
}

void codec::scramble(uint8_t* __restrict block) const
{
    const uint8_t* __restrict sequence = d_scrambler->data();
    const size_t size = d_scrambler->size();
    for (size_t i = 0; i < size; i += 8)
        store_little(block + i, load_little(block + i) ^ load_little(sequence + i));
}

void codec::encode(const uint8_t* bits, bit_layout layout, size_t blocks, uint8_t* symbols,
                   status* outcome)
{
    const mapping& map = *d_mapping;
    const size_t batch = map.encode_batch();
    reserve(std::min(blocks, batch));
    for (size_t first = 0; first < blocks; first += batch) {
        const size_t count = std::min(batch, blocks - first);
        std::array<bool, max_batch> not_bits{};
        for (size_t i = 0; i < count; ++i) {
            uint8_t* block = &d_bits[i * d_stride];
            const size_t position = layout.first_bit + (first + i) * map.m;
            if (layout.packed) {
                load_packed(bits, position, map.m, block);
            } else {
                not_bits[i] = !pack_high_first(bits + position, map.m, block);
                trim(block, map.m);
            }
            scramble(block);
        }
        map.encode_many(d_bits.data(), d_stride, count, symbols + first * map.n, outcome + first,
                        d_scratch.data());
        for (size_t i = 0; i < count; ++i)
            if (not_bits[i])
                outcome[first + i] = status::not_bits;
    }
}

void codec::decode(const uint8_t* symbols, size_t blocks, uint8_t* bits, bit_layout layout,
                   status* outcome)
{
    const mapping& map = *d_mapping;
    const size_t batch = map.decode_batch();
    reserve(std::min(blocks, batch));
    for (size_t first = 0; first < blocks; first += batch) {
        const size_t count = std::min(batch, blocks - first);
        std::memset(d_bits.data(), 0, count * d_stride);
        map.decode_many(symbols + first * map.n, count, d_bits.data(), d_stride, outcome + first,
                        d_scratch.data());
        for (size_t i = 0; i < count; ++i) {
            uint8_t* block = &d_bits[i * d_stride];
            const size_t position = layout.first_bit + (first + i) * map.m;
            scramble(block);
            if (layout.packed)
                store_packed(block, map.m, bits, position);
            else
                unpack_high_first(block, map.m, bits + position);
        }
    }
}

} // namespace gr::shaping
