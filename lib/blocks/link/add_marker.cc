// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/marker_blocks.h>

#include "blocks/support/blockwise.h"
#include "blocks/tags/keys.h"

namespace gr::shaping
{
namespace
{

// Returns the frame's end.
uint8_t* write_frame(const marker_items& known, const uint8_t* block, size_t length, uint8_t* out)
{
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

status check_symbols(const uint8_t* block, size_t length, size_t alphabet)
{
    if (alphabet == 0)
        return status::ok;
    uint8_t highest = 0;
    for (size_t i = 0; i < length; ++i)
        highest = std::max(highest, block[i]);
    return highest < alphabet ? status::ok : status::not_bits;
}

setting setting_of(size_t length, const marker_items& known)
{
    const size_t marker_size = known.marker.size() / known.item_size;
    const size_t frame = marker_size + length + known.pilots.size() / known.item_size;
    setting made{{}, {length, 1, known.item_size, "symbols"}, {frame, 1, known.item_size}, {}, {}};
    made.convert = [known, length](const batch& run) {
        uint8_t* out = run.out;
        for (size_t i = 0; i < run.blocks; ++i) {
            const uint8_t* block = run.in + i * length * known.item_size;
            out = write_frame(known, block, length, out);
            run.outcome[i] = check_symbols(block, length, known.alphabet);
        }
    };
    made.places = [marker_size, spacing = known.spacing](size_t position) {
        return marker_size + position + (spacing > 0 ? position / spacing : 0);
    };
    made.bad_input = "the input holds symbols that the constellation lacks; if the Matcher packs "
                     "its symbols, they are packed twice: set its Symbols to one a byte";
    return made;
}

class adding_block final : public blockwise<marker_block>
{
public:
    adding_block(const setting& only, const stream_options& options)
        : gr::block("add_marker", port_of(only.in), port_of(only.out)), blockwise(only, options)
    {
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
    stream_options options{{layer::symbols, layer::marked}};
    options.lead_in = known.lead_in;
    options.lead_out = known.lead_out;
    if (known.level > 0)
        options.first_tags.push_back(tag_at(0, keys().level, pmt::from_double(known.level)));
    return gnuradio::make_block_sptr<adding_block>(setting_of(length, known), options);
}

marker_block::sptr add_marker(size_t length, const std::vector<uint8_t>& marker, size_t item_size)
{
    return add_marker(length, marker_items{item_size, marker, {}, {}, {}});
}

} // namespace gr::shaping
