// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/marker_blocks.h>

#include "blocks/support/blockwise.h"

namespace gr::shaping
{
namespace
{

class adding_block final : public blockwise<marker_block, marker_items>
{
public:
    adding_block(side in, side out, const marker_items& known)
        : gr::block("add_marker", in.signature(), out.signature()),
          blockwise({in, out, known}, std::nullopt, {"", true}, "packet_len")
    {
    }

private:
    void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to, size_t blocks,
                 status* outcome) override
    {
        in += from.start * from.bytes;
        out += to.start * to.bytes;
        for (size_t i = 0; i < blocks; ++i) {
            out = write_frame(in + i * from.size * from.bytes, from.size, out);
            outcome[i] = status::ok;
        }
    }

    // Returns the frame's end.
    uint8_t* write_frame(const uint8_t* block, size_t length, uint8_t* out) const
    {
        const marker_items& known = d_work;
        out = std::copy(known.marker.begin(), known.marker.end(), out);
        if (known.spacing == 0)
            return std::copy_n(block, length * known.item_size, out);
        const uint8_t* pilot = known.pilots.data();
        for (size_t first = 0; first < length; first += known.spacing) {
            const size_t group = std::min(known.spacing, length - first);
            out = std::copy_n(block + first * known.item_size, group * known.item_size, out);
            out = std::copy_n(pilot, known.item_size, out);
            pilot += known.item_size;
        }
        return out;
    }
};

void check(size_t length, const marker_items& known)
{
    if (length < 1 || length > (size_t{1} << 24))
        throw std::invalid_argument("length must be from 1 to 16777216 symbols");
    for (const auto* items : {&known.marker, &known.pilots, &known.lead_in, &known.lead_out})
        if (known.item_size == 0 || items->size() % known.item_size != 0)
            throw std::invalid_argument("the marker, the pilots and the leads must be whole items");
    const size_t groups = known.spacing == 0 ? 0 : (length - 1) / known.spacing + 1;
    if (known.pilots.size() != groups * known.item_size)
        throw std::invalid_argument("pilots must have " + std::to_string(groups) +
                                    " items for this length and spacing");
}

} // namespace

marker_block::sptr add_marker(size_t length, const marker_items& known)
{
    check(length, known);
    const size_t added = (known.marker.size() + known.pilots.size()) / known.item_size;
    return gnuradio::make_block_sptr<adding_block>(side{length, 1, known.item_size, "symbols"},
                                                   side{length + added, 1, known.item_size}, known);
}

marker_block::sptr add_marker(size_t length, const std::vector<uint8_t>& marker, size_t item_size)
{
    return add_marker(length, marker_items{item_size, marker, {}, {}, {}});
}

} // namespace gr::shaping
