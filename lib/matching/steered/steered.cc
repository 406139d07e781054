// SPDX-License-Identifier: GPL-3.0-or-later
// Steered b2b: each stretch of words takes its code from the bits and symbols that are left, and
// the last symbols are ranked. docs/definitions/mapping.md defines it.
//
// It keeps one invariant: the inputs that are left are no more than the sequences of the symbols
// that are left. ladder::steer() admits no code whose least informative words would break it, and
// unshaped words keep it. So the ending always has a sequence for each input.
#include "matching/mapping.h"
#include "matching/steered/ending.h"
#include "matching/steered/kernels.h"

#include <set>

namespace gr::shaping
{
namespace
{

// A long block is cut into lanes, so that even one block has work to interleave.
constexpr size_t least_lane_symbols = 5400;
constexpr size_t max_block_lanes = 4;

static_assert(max_block_lanes <= max_lanes && max_lanes <= max_batch);

struct steering {
    steering(const tables& from, size_t alphabet, const std::vector<size_t>& order)
        : codes(from, alphabet, order), ranking(from, order)
    {
    }

    ladder codes;
    ending ranking;
};

std::shared_ptr<const steering> steering_in(const tables& from, size_t alphabet)
{
    const auto order = list_field(from, "order", 2, alphabet, 0, alphabet - 1);
    require(std::set<size_t>(order.begin(), order.end()).size() == order.size(), "order",
            "must not repeat a symbol");
    return std::make_shared<steering>(from, alphabet, order);
}

// The 64 bits from a position in a number whose limbs are highest first.
uint64_t limb_at(const uint64_t* limbs, size_t position)
{
    const uint64_t* at = limbs + position / 64;
    return at[0] << position % 64 | at[1] >> 1 >> (63 - position % 64);
}

class steered final : public mapping
{
public:
    steered(size_t m, size_t n, size_t alphabet, std::shared_ptr<const steering> shared)
        : mapping(m, n, alphabet), d_shared(std::move(shared)),
          d_lanes(std::clamp<size_t>(n / least_lane_symbols, 1, max_block_lanes))
    {
        const ladder& codes = d_shared->codes;
        require(codes.fits(m, n), "m", "does not fit in n symbols");
        if (!codes.fits(ceil_div(m, d_lanes), n / d_lanes))
            d_lanes = 1;
        d_lane_symbols = n / d_lanes;
        for (size_t i = 0; i <= d_lanes; ++i)
            d_first_bit[i] = m * i / d_lanes;
        const size_t longest = d_lane_symbols + n % d_lanes;
        d_words =
            ceil_div(longest - std::min(longest, d_shared->ranking.longest), codes.word_length);
        // The bits may run out just as the first stretch begins, which then goes on with zeros.
        d_limbs = (ceil_div(m, d_lanes) + slot_bits * stretch_words(d_words)) / 64 + 6;
    }

    std::unique_ptr<mapping> resized(size_t bits, size_t symbols) const override
    {
        return std::make_unique<steered>(bits, symbols, alphabet, d_shared);
    }

    size_t scratch_words(size_t blocks) const override { return blocks * d_lanes * d_limbs; }
    size_t encode_batch() const override { return max_lanes / d_lanes; }
    size_t decode_batch() const override { return max_lanes / d_lanes; }

    status encode(const uint8_t* bits, uint8_t* symbols, uint64_t* scratch) const override
    {
        status outcome = status::ok;
        encode_many(bits, 0, 1, symbols, &outcome, scratch);
        return outcome;
    }

    status decode(const uint8_t* symbols, uint8_t* bits, uint64_t* scratch) const override
    {
        status outcome = status::ok;
        decode_many(symbols, 1, bits, 0, &outcome, scratch);
        return outcome;
    }

    void encode_many(const uint8_t* bits, size_t stride, size_t blocks, uint8_t* symbols,
                     status* outcome, uint64_t* scratch) const override
    {
        std::array<lane_writer, max_lanes> lanes;
        size_t count = 0;
        for (size_t block = 0; block < blocks; ++block) {
            for (size_t i = 0; i < d_lanes; ++i, ++count) {
                lay_out(lanes[count], i);
                lanes[count].start(own_bits(bits + block * stride, i, scratch + count * d_limbs),
                                   symbols + block * n + i * d_lane_symbols);
            }
        }
        write_words(d_shared->codes, lanes.data(), count, d_words);

        std::array<ending::request, max_lanes> endings;
        for (size_t i = 0; i < count; ++i)
            endings[i] = {lanes[i].last_index(), lanes[i].symbols, lanes[i].out};
        d_shared->ranking.write(endings.data(), count);
        std::fill_n(outcome, blocks, status::ok);
    }

    void decode_many(const uint8_t* symbols, size_t blocks, uint8_t* bits, size_t stride,
                     status* outcome, uint64_t* scratch) const override
    {
        std::fill_n(scratch, scratch_words(blocks), 0);
        std::array<lane_reader, max_lanes> lanes;
        size_t count = 0;
        for (size_t block = 0; block < blocks; ++block) {
            for (size_t i = 0; i < d_lanes; ++i, ++count) {
                lay_out(lanes[count], i);
                lanes[count].start(symbols + block * n + i * d_lane_symbols,
                                   scratch + count * d_limbs);
            }
        }
        read_words(d_shared->codes, lanes.data(), count, d_words);

        for (size_t block = 0; block < blocks; ++block) {
            bool valid = true;
            for (size_t i = 0; i < d_lanes; ++i) {
                lane_reader& one = lanes[block * d_lanes + i];
                valid &= one.flaws == 0 && finish(one);
                append(one, d_first_bit[i], bits + block * stride);
            }
            outcome[block] = valid ? status::ok : status::invalid;
        }
    }

private:
    void lay_out(lane& one, size_t index) const
    {
        one.bits = d_first_bit[index + 1] - d_first_bit[index];
        one.symbols = index + 1 == d_lanes ? n - index * d_lane_symbols : d_lane_symbols;
    }

    // A lane's bits, followed by zeros.
    const uint8_t* own_bits(const uint8_t* bits, size_t index, uint64_t* limbs) const
    {
        const size_t first = d_first_bit[index], count = d_first_bit[index + 1] - first;
        const uint8_t* from = bits + first / 8;
        size_t i = 0;
        for (; 64 * i < count; ++i) {
            const uint64_t value =
                load_big(from + 8 * i) << first % 8 | from[8 * i + 8] >> (8 - first % 8);
            const size_t past = 64 * (i + 1) - std::min(64 * (i + 1), count);
            limbs[i] = __builtin_bswap64(value >> past << past);
        }
        std::fill(limbs + i, limbs + d_limbs, 0);
        return reinterpret_cast<const uint8_t*>(limbs);
    }

    // Writes a lane's bits from a position on, where there are zeros.
    static void append(const lane_reader& one, size_t position, uint8_t* bits)
    {
        uint64_t* limbs = one.limbs + 1;
        const size_t whole = one.bits / 64, skip = position % 64;
        limbs[whole] &= ~(UINT64_MAX >> one.bits % 64);
        uint8_t* out = bits + position / 64 * 8;
        uint64_t carry = load_big(out);
        for (size_t i = 0; i <= whole; ++i, out += 8) {
            store_big(out, carry | limbs[i] >> skip);
            carry = limbs[i] << 1 << (63 - skip);
        }
        store_big(out, carry);
    }

    // The ending names a part of the range as wide as the step between inputs. Moves to its top,
    // and checks that an input lies within it.
    bool finish(lane_reader& one) const
    {
        const auto index = d_shared->ranking.read(one.in, one.symbols);
        const size_t spare = one.spare_bits(), shift = std::min<size_t>(spare, 63);
        if (!index || *index > (one.range - 1) >> shift)
            return false;
        const uint64_t start = *index << shift;
        const uint64_t width = std::min(one.range - start, uint64_t{1} << shift);
        one.add(start + width - 1);
        uint64_t above = 0; // how far the top lies above the input, which the spare bits tell
        for (size_t done = 0; done < spare; done += 32) {
            const size_t count = std::min<size_t>(spare - done, 32);
            if (above >> (63 - count) != 0)
                return false;
            above = above << count | limb_at(one.limbs + 1, one.bits + done) >> (64 - count);
        }
        return above < width;
    }

    std::shared_ptr<const steering> d_shared;
    size_t d_lanes;                                        // in a block
    size_t d_lane_symbols;                                 // the last lane also has the remainder
    std::array<size_t, max_block_lanes + 1> d_first_bit{}; // of each lane, and then m
    size_t d_words;                                        // in each lane, before its ending
    size_t d_limbs;
};

} // namespace

std::unique_ptr<mapping> make_steered(const tables& from)
{
    const size_t alphabet = field(from, "alphabet", 2, max_alphabet);
    return std::make_unique<steered>(field(from, "m", 1, 8 * max_block),
                                     field(from, "n", 1, max_block), alphabet,
                                     steering_in(from, alphabet));
}

} // namespace gr::shaping
