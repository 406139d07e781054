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

struct layout {
    bool matching;
    bool packed;
    bool packed_symbols;
    bool has_start_tag;
};

// Works on a copy of the design.
struct converter {
    void operator()(const batch& run)
    {
        symbols.resize(form.packed_symbols ? run.blocks * design.n() : 0);
        if (form.matching) {
            design.encode(run.in, {form.packed, run.in_start}, run.blocks,
                          form.packed_symbols ? symbols.data() : run.out, run.outcome);
            if (form.packed_symbols)
                pack_symbols(symbols, symbol_bits(design), run.out, run.out_start);
        } else {
            unpack_symbols(run.in, run.in_start, symbol_bits(design), symbols);
            design.decode(form.packed_symbols ? symbols.data() : run.in, run.blocks, run.out,
                          {form.packed, run.out_start}, run.outcome);
        }
    }

    codec design;
    layout form;
    std::vector<uint8_t> symbols{};
};

setting setting_of(const codec& design, const design_facts& facts, layout form)
{
    const side data{design.m(), form.packed ? size_t{8} : 1};
    const side symbols = form.packed_symbols ? side{design.n() * symbol_bits(design), 8}
                                             : side{design.n(), 1, 1, "symbols"};
    if (form.has_start_tag && symbols.size % symbols.unit != 0)
        throw std::invalid_argument("a start tag on packed symbols needs blocks of whole "
                                    "bytes; make n a multiple of 8");
    const auto rebuild = [form](const tables& description) {
        const codec other(description);
        return setting_of(other, facts_of(other, ""), form);
    };
    return {facts, form.matching ? data : symbols, form.matching ? symbols : data,
            converter{design, form}, rebuild};
}

template <class Block>
class codec_block final : public blockwise<Block>
{
public:
    codec_block(const codec& design, layout form, const stream_options& options)
        : gr::block(form.matching ? "matcher_bb" : "dematcher_bb", port_of({}), port_of({})),
          blockwise<Block>(setting_of(design, facts_of(design, ""), form), options), d_form(form)
    {
    }

    void set_design(const codec& design, const std::string& name,
                    const std::vector<double>& distribution) override
    {
        this->d_scheduling.give(setting_of(design, facts_of(design, name, distribution), d_form));
    }

private:
    const layout d_form;
};

template <class Block>
typename Block::sptr make_block(step layers, const codec& design, bool packed,
                                const std::string& start_tag, const std::string& length_tag,
                                bool packed_symbols, bool pad)
{
    return gnuradio::make_block_sptr<codec_block<Block>>(
        design, layout{layers.sends(), packed, packed_symbols, !start_tag.empty()},
        stream_options{layers, design_kind::matcher, start_tag, length_tag, pad});
}

} // namespace

matcher_bb::sptr matcher_bb::make(const codec& design, bool packed, const std::string& start_tag,
                                  const std::string& length_tag)
{
    return make(design, packed, start_tag, length_tag, false);
}

matcher_bb::sptr matcher_bb::make(const codec& design, bool packed, const std::string& start_tag,
                                  const std::string& length_tag, bool packed_symbols)
{
    return make(design, packed, start_tag, length_tag, packed_symbols, false);
}

matcher_bb::sptr matcher_bb::make(const codec& design, bool packed, const std::string& start_tag,
                                  const std::string& length_tag, bool packed_symbols, bool pad)
{
    return make_block<matcher_bb>({layer::payload, layer::data}, design, packed, start_tag,
                                  length_tag, packed_symbols, pad);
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
    return make(design, packed, start_tag, length_tag, packed_symbols, false);
}

dematcher_bb::sptr dematcher_bb::make(const codec& design, bool packed,
                                      const std::string& start_tag, const std::string& length_tag,
                                      bool packed_symbols, bool pad)
{
    return make_block<dematcher_bb>({layer::data, layer::payload}, design, packed, start_tag,
                                    length_tag, packed_symbols, pad);
}

} // namespace gr::shaping
