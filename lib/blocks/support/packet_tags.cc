// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/packet_tags.h"

namespace gr::shaping
{
namespace
{

// Its value is the stage that made it, how much of the block is data, and each packet's start and
// length.
pmt::pmt_t list_key()
{
    static const pmt::pmt_t key = pmt::mp("shaping_packets");
    return key;
}

gr::tag_t tag_at(uint64_t position, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    gr::tag_t tag;
    tag.offset = position;
    tag.key = key;
    tag.value = value;
    return tag;
}

pmt::pmt_t length_of(uint64_t items)
{
    return pmt::from_long(static_cast<long>(items));
}

} // namespace

packet_tags::packet_tags(const std::string& length_tag, std::optional<stage> place)
    : d_key(length_tag.empty() ? pmt::PMT_NIL : pmt::mp(length_tag)), d_stage(place)
{
}

packet_tags::outcome packet_tags::translate(std::vector<gr::tag_t>& tags, const side& in,
                                            const side& out, size_t filled)
{
    outcome result{out.size, false};
    if (tags.empty() && !d_listing)
        return result;
    const auto own = static_cast<uint64_t>(d_stage.value_or(stage::dematching));
    std::vector<uint64_t> listed = {own, filled};
    std::vector<uint64_t> restored;
    std::vector<gr::tag_t> lengths;
    std::vector<gr::tag_t> made;
    for (gr::tag_t& tag : tags) {
        const bool number = pmt::is_integer(tag.value) || pmt::is_uint64(tag.value);
        if (pmt::eq(tag.key, d_key) && number) {
            const uint64_t items =
                pmt::is_uint64(tag.value) ? pmt::to_uint64(tag.value) : pmt::to_long(tag.value);
            const uint64_t scaled = items * in.unit / in.size * out.size;
            const bool whole =
                tag.offset == 0 && items * in.unit % in.size == 0 && scaled % out.unit == 0;
            const bool sane = items <= INT32_MAX;
            d_listing |= sane && !whole && own <= static_cast<uint64_t>(stage::mapping);
            if (sane && d_listing)
                listed.insert(listed.end(), {tag.offset, items * in.unit});
            else if (sane && whole)
                lengths.push_back(tag_at(0, d_key, length_of(scaled / out.unit)));
            else
                result.refused = true;
        } else if (pmt::eq(tag.key, list_key()) && d_stage && pmt::is_u64vector(tag.value) &&
                   pmt::length(tag.value) >= 2 &&
                   pmt::u64vector_ref(tag.value, 0) + own ==
                       static_cast<uint64_t>(stage::dematching)) {
            restored = pmt::u64vector_elements(tag.value);
        } else {
            tag.offset = 0;
            made.push_back(tag);
        }
    }
    if (!restored.empty()) {
        result = {std::min<size_t>(restored[1], out.size), false};
        lengths.clear();
        for (size_t i = 2; i + 1 < restored.size(); i += 2)
            lengths.push_back(tag_at(std::min<size_t>(restored[i], out.size - 1), d_key,
                                     length_of(restored[i + 1] / out.unit)));
    } else if (d_listing) {
        lengths = {tag_at(0, list_key(), pmt::init_u64vector(listed.size(), listed))};
        if (out.size % out.unit == 0)
            lengths.push_back(tag_at(0, d_key, length_of(out.size / out.unit)));
    }
    made.insert(made.end(), lengths.begin(), lengths.end());
    tags = std::move(made);
    return result;
}

} // namespace gr::shaping
