// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/stream_blocks.h>

#include "blocks/support/blockwise.h"

namespace gr::shaping
{
namespace
{

size_t symbol_bits(const codec& design)
{
    return 64 - __builtin_clzll(design.alphabet() - 1);
}

// Symbols of `width` bits to and from bits that start at `position`, first bit highest.
void pack_symbols(const std::vector<uint8_t>& symbols, size_t width, uint8_t* out, size_t position)
{
    out += position / 8;
    size_t held = position % 8;
    unsigned bits = held > 0 ? *out >> (8 - held) : 0;
    for (const uint8_t symbol : symbols) {
        bits = bits << width | symbol;
        if ((held += width) >= 8)
            *out++ = static_cast<uint8_t>(bits >> (held -= 8));
    }
    if (held > 0)
        *out = static_cast<uint8_t>(bits << (8 - held));
}

void unpack_symbols(const uint8_t* in, size_t position, size_t width, std::vector<uint8_t>& symbols)
{
    for (uint8_t& symbol : symbols) {
        const size_t end = position % 8 + width;
        const unsigned pair = in[position / 8] << 8 | (end > 8 ? in[position / 8 + 1] : 0);
        symbol = static_cast<uint8_t>(pair >> (16 - end) & ((1U << width) - 1));
        position += width;
    }
}

template <class Block, bool Matching>
class codec_block final : public blockwise<Block, codec>
{
    using base = blockwise<Block, codec>;

public:
    codec_block(const std::string& name, const codec& design, bool packed,
                const std::string& start_tag, const std::string& length_tag, bool packed_symbols)
        : gr::block(name, gr::io_signature::make(1, 1, 1), gr::io_signature::make(1, 1, 1)),
          base(setting_of(design, packed, packed_symbols, !start_tag.empty()),
               Matching ? stage::matching : stage::dematching, {start_tag, Matching}, length_tag),
          d_packed(packed), d_packed_symbols(packed_symbols), d_tagged(!start_tag.empty())
    {
    }

    void set_design(const codec& design, const std::string& name) override
    {
        this->offer({name}, setting_of(design, d_packed, d_packed_symbols, d_tagged));
    }

private:
    static typename base::setting setting_of(const codec& design, bool packed, bool packed_symbols,
                                             bool tagged)
    {
        const side data{design.m(), packed ? size_t{8} : 1};
        const side symbols = packed_symbols ? side{design.n() * symbol_bits(design), 8}
                                            : side{design.n(), 1, 1, "symbols"};
        if (tagged && symbols.size % symbols.unit != 0)
            throw std::invalid_argument("a start tag on packed symbols needs blocks of whole "
                                        "bytes; make n a multiple of 8");
        return {Matching ? data : symbols, Matching ? symbols : data, design};
    }

    void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to, size_t blocks,
                 status* outcome) override
    {
        codec& design = this->d_work;
        d_symbols.resize(d_packed_symbols ? blocks * design.n() : 0);
        if constexpr (Matching) {
            design.encode(in, {from.unit > 1, from.start}, blocks,
                          d_packed_symbols ? d_symbols.data() : out + to.start, outcome);
            if (!d_symbols.empty())
                pack_symbols(d_symbols, symbol_bits(design), out, to.start);
        } else {
            unpack_symbols(in, from.start, symbol_bits(design), d_symbols);
            design.decode(d_packed_symbols ? d_symbols.data() : in + from.start, blocks, out,
                          {to.unit > 1, to.start}, outcome);
        }
    }

    const bool d_packed;
    const bool d_packed_symbols;
    const bool d_tagged;
    std::vector<uint8_t> d_symbols;
};

} // namespace

matcher_bb::sptr matcher_bb::make(const codec& design, bool packed, const std::string& start_tag,
                                  const std::string& length_tag)
{
    return make(design, packed, start_tag, length_tag, false);
}

matcher_bb::sptr matcher_bb::make(const codec& design, bool packed, const std::string& start_tag,
                                  const std::string& length_tag, bool packed_symbols)
{
    return gnuradio::make_block_sptr<codec_block<matcher_bb, true>>(
        "matcher_bb", design, packed, start_tag, length_tag, packed_symbols);
}

dematcher_bb::sptr dematcher_bb::make(const codec& design, bool packed,
                                      const std::string& start_tag, const std::string& length_tag)
{
    return make(design, packed, start_tag, length_tag, false);
}

dematcher_bb::sptr dematcher_bb::make(const codec& design, bool packed,
                                      const std::string& start_tag, const std::string& length_tag,
                                      bool packed_symbols)
{
    return gnuradio::make_block_sptr<codec_block<dematcher_bb, false>>(
        "dematcher_bb", design, packed, start_tag, length_tag, packed_symbols);
}

} // namespace gr::shaping
