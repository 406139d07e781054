// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags/places.h"

#include "blocks/tags/keys.h"

#include <array>

namespace gr::shaping
{
namespace
{

// A note is the tuple (shaping_place, from, before, after, the earlier srcid).
constexpr size_t earlier = 4;

std::optional<place> place_in(const pmt::pmt_t& source)
{
    if (!source || !pmt::is_tuple(source) || pmt::length(source) != earlier + 1 ||
        pmt::tuple_ref(source, 0) != keys().place)
        return {};
    std::array<uint64_t, 3> numbers{};
    for (size_t i = 0; i < numbers.size(); ++i) {
        const pmt::pmt_t number = pmt::tuple_ref(source, i + 1);
        if (!pmt::is_uint64(number))
            return {};
        numbers[i] = pmt::to_uint64(number);
    }
    return place{static_cast<layer>(numbers[0]), numbers[1], numbers[2]};
}

} // namespace

void note_place(gr::tag_t& tag, const place& where)
{
    tag.srcid = pmt::make_tuple(keys().place, pmt::from_uint64(static_cast<uint64_t>(where.from)),
                                pmt::from_uint64(where.before), pmt::from_uint64(where.after),
                                tag.srcid ? tag.srcid : pmt::PMT_F);
}

bool has_place(const gr::tag_t& tag)
{
    return place_in(tag.srcid).has_value();
}

bool is_nested(const gr::tag_t& tag, layer from)
{
    pmt::pmt_t source = tag.srcid;
    while (const auto noted = place_in(source)) {
        if (noted->from <= from)
            return true;
        source = pmt::tuple_ref(source, earlier);
    }
    return false;
}

restored_place restore_place(gr::tag_t& tag, step receiver)
{
    restored_place found;
    while (!found.out) {
        const auto noted = place_in(tag.srcid);
        if (!noted || noted->from < receiver.to)
            break;
        tag.srcid = pmt::tuple_ref(tag.srcid, earlier);
        // A higher layer's note is of a sender that a stock block has undone.
        if (noted->from < receiver.from && !found.in)
            found.in = noted->after;
        if (noted->from == receiver.to)
            found.out = noted->before;
    }
    return found;
}

} // namespace gr::shaping
