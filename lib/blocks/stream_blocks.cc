// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/stream_blocks.h>

#include "blocks/stream_block.h"

namespace gr::shaping
{
namespace
{

template <class Block, bool Matching>
class codec_block final : public stream_block<Block>
{
public:
    codec_block(const std::string& name, const codec& design, bool packed,
                const std::string& start_tag, const std::string& length_tag)
        : gr::block(name, gr::io_signature::make(1, 1, 1), gr::io_signature::make(1, 1, 1)),
          stream_block<Block>(side_of(design, packed, Matching), side_of(design, packed, !Matching),
                              {start_tag, Matching}, length_tag),
          d_codec(design)
    {
    }

private:
    static side side_of(const codec& design, bool packed, bool data)
    {
        return data ? side{design.m(), packed ? size_t{8} : 1} : side{design.n(), 1, 1, "symbols"};
    }

    void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to, size_t blocks,
                 status* outcome) override
    {
        if constexpr (Matching)
            d_codec.encode(in, {from.unit > 1, from.start}, blocks, out + to.start, outcome);
        else
            d_codec.decode(in + from.start, blocks, out, {to.unit > 1, to.start}, outcome);
    }

    codec d_codec;
};

} // namespace

matcher_bb::sptr matcher_bb::make(const codec& design, bool packed, const std::string& start_tag,
                                  const std::string& length_tag)
{
    return gnuradio::make_block_sptr<codec_block<matcher_bb, true>>("matcher_bb", design, packed,
                                                                    start_tag, length_tag);
}

dematcher_bb::sptr dematcher_bb::make(const codec& design, bool packed,
                                      const std::string& start_tag, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<codec_block<dematcher_bb, false>>(
        "dematcher_bb", design, packed, start_tag, length_tag);
}

} // namespace gr::shaping
