// SPDX-License-Identifier: GPL-3.0-or-later
// The block-to-block matcher: words, then the guard's fixed-length tail, then padding.
//
// The guard keeps one invariant: the room left holds the bits left as a tail. It is checked for
// the empty block in the constructor, and frame::admits() lets no word break it. Both ends know
// the two counts, so they leave a code at the same place.
#include "matching/b2b/padding.h"
#include "matching/b2b/word_code.h"
#include "matching/mapping.h"

#include <array>
#include <optional>
#include <set>

namespace gr::shaping
{
namespace
{

class b2b final : public mapping
{
public:
    explicit b2b(const tables& from)
        : mapping(from), d_padding(from, alphabet, m), d_frame{m, n, nullptr}
    {
        auto order = list_field(from, "order", 2, alphabet, 0, alphabet - 1);
        require(std::set<size_t>(order.begin(), order.end()).size() == order.size(), "order",
                "must not repeat a symbol");
        const bool tree = from.fields.count("lengths") != 0;
        require(!tree || alphabet == 2, "lengths", "needs a binary alphabet");
        d_codes = tree ? make_tree_code(from, order) : make_counted_codes(from, order);

        const size_t base = field(from, "tail_base", 0, order.size());
        require(base != 1, "tail_base", "must be 0, for no guard, or at least 2");
        if (base == 0) {
            require(d_codes.size() == 1 && m % d_codes[0]->width == 0, "m",
                    "must be whole words of one width when there is no guard");
        } else {
            order.resize(base);
            d_frame.guard = &d_tail.emplace(order);
            require(d_frame.guard->length(m) <= n, "m", "does not fit in n symbols");
        }
    }

    size_t scratch_words(size_t /*blocks*/) const override { return d_codes[0]->scratch_words(); }

    status encode(const uint8_t* bits, uint8_t* symbols, uint64_t* scratch) const override
    {
        cursor at = d_codes[0]->write_ahead(d_frame, bits, symbols, scratch);
        for (const auto& code : d_codes)
            for (; d_frame.admits(at, code->width, code->longest); at.bit += code->width)
                at.symbol += code->write(read_bits(bits, at.bit, code->width), symbols + at.symbol,
                                         n - at.symbol);
        if (at.symbol > n)
            return status::overflow;
        if (d_tail) {
            d_tail->write(bits, at.bit, m - at.bit, symbols + at.symbol);
            at.symbol += d_tail->length(m - at.bit);
        }
        d_padding.write(bits, symbols + at.symbol, n - at.symbol);
        return status::ok;
    }

    status decode(const uint8_t* symbols, uint8_t* bits, uint64_t* scratch) const override
    {
        status outcome = status::ok;
        decode_many(symbols, 1, bits, 0, &outcome, scratch);
        return outcome;
    }

    void decode_many(const uint8_t* symbols, size_t count, uint8_t* bits, size_t stride,
                     status* outcome, uint64_t* /*scratch*/) const override
    {
        std::array<reading, max_batch> blocks;
        for (size_t i = 0; i < count; ++i) {
            blocks[i].symbols = symbols + i * n;
            blocks[i].bits = bits + i * stride;
        }
        d_codes[0]->read_ahead(d_frame, blocks.data(), count);
        for (size_t i = 0; i < count; ++i)
            outcome[i] = finish(blocks[i]);
    }

private:
    status finish(reading block) const
    {
        auto& [symbols, bits, at, valid] = block;
        for (const auto& code : d_codes) {
            for (; d_frame.admits(at, code->width, code->longest); at.bit += code->width) {
                uint64_t index = 0;
                at.symbol += code->read(symbols + at.symbol, n - at.symbol, index, valid);
                if (at.symbol > n)
                    return valid ? status::overflow : status::invalid;
                write_bits(bits, at.bit, code->width, index);
            }
        }
        if (d_tail) {
            valid &= d_tail->read(symbols + at.symbol, bits, at.bit, m - at.bit);
            at.symbol += d_tail->length(m - at.bit);
        }
        valid = valid && d_padding.matches(bits, symbols + at.symbol, n - at.symbol);
        return valid ? status::ok : status::invalid;
    }

    padding d_padding;
    std::optional<tail_code> d_tail;
    frame d_frame;
    code_ladder d_codes;
};

} // namespace

std::unique_ptr<mapping> make_b2b(const tables& from)
{
    return std::make_unique<b2b>(from);
}

} // namespace gr::shaping
