// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags/packet_tags.h"

#include "blocks/tags/keys.h"
#include "blocks/tags/places.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// A list has the sender's input layer, how much of the block is data, and then each packet's start
// and length.
constexpr size_t list_head = 2;

uint64_t length_of(const gr::tag_t& tag)
{
    return pmt::is_uint64(tag.value) ? pmt::to_uint64(tag.value) : pmt::to_long(tag.value);
}

bool is_possible(const gr::tag_t& length)
{
    return length_of(length) <= INT32_MAX;
}

// The packet's items of output, if it is whole blocks and they are whole items.
std::optional<uint64_t> scaled(const gr::tag_t& length, const block_shape& block)
{
    const uint64_t amount = length_of(length) * block.in.unit;
    if (block.is_record || length.offset != 0 || amount % block.in.size != 0)
        return {};
    const uint64_t output = amount / block.in.size * block.out.size;
    if (output % block.out.unit != 0)
        return {};
    return output / block.out.unit;
}

} // namespace

packet_tags::packet_tags(const std::string& length_tag, step own)
    : d_key(key_named(length_tag)), d_step(own)
{
}

void packet_tags::restart()
{
    d_tagged = d_listing = false;
    d_packet_left = 0;
}

bool packet_tags::takes(const gr::tag_t& tag) const
{
    if (tag.key == d_key)
        return pmt::is_integer(tag.value) || pmt::is_uint64(tag.value);
    return tag.key == keys().packets && !pmt::is_null(d_key) && !d_step.sends() &&
           !is_nested(tag, d_step.to) && pmt::is_u64vector(tag.value) &&
           pmt::length(tag.value) >= list_head &&
           pmt::u64vector_ref(tag.value, 0) == static_cast<uint64_t>(d_step.to);
}

packet_tags::outcome packet_tags::translate(const std::vector<gr::tag_t>& taken,
                                            const block_shape& block, std::vector<gr::tag_t>& made)
{
    outcome result{block.out.size, false};
    std::vector<gr::tag_t> lengths;
    for (const gr::tag_t& tag : taken) {
        if (tag.key != d_key) {
            d_packet_left = 0;
            return {restore(tag, block.out, made), false};
        }
        if (is_possible(tag))
            lengths.push_back(tag);
        else
            result.refused = true;
    }
    d_tagged |= !lengths.empty();
    if (d_step.sends()) {
        const auto is_whole = [&](const gr::tag_t& tag) { return scaled(tag, block).has_value(); };
        d_listing |= !std::all_of(lengths.begin(), lengths.end(), is_whole);
        // A record has more blocks than any length that was scaled allows for.
        d_listing |= d_tagged && block.is_record;
        result.refused |= block.is_record && d_packet_left > 0;
    }
    if (d_listing) {
        d_packet_left = 0;
        list(lengths, block, made);
        return result;
    }
    for (const gr::tag_t& tag : lengths) {
        const auto items = scaled(tag, block);
        result.refused |= !items;
        if (items) {
            made.push_back(length_at(0, *items));
            d_packet_left = length_of(tag) * block.in.unit;
        }
    }
    d_packet_left -= std::min(d_packet_left, block.in.size);
    return result;
}

gr::tag_t packet_tags::length_at(uint64_t position, uint64_t items) const
{
    return tag_at(position, d_key, pmt::from_long(static_cast<long>(items)));
}

// Returns how much of the block is data.
size_t packet_tags::restore(const gr::tag_t& list, const side& out,
                            std::vector<gr::tag_t>& made) const
{
    const std::vector<uint64_t> numbers = pmt::u64vector_elements(list.value);
    for (size_t i = list_head; i + 1 < numbers.size(); i += 2)
        if (numbers[i] < out.size)
            made.push_back(length_at(numbers[i], numbers[i + 1] / out.unit));
    return std::min<size_t>(numbers[1], out.size);
}

void packet_tags::list(const std::vector<gr::tag_t>& lengths, const block_shape& block,
                       std::vector<gr::tag_t>& made) const
{
    std::vector<uint64_t> numbers = {static_cast<uint64_t>(d_step.from), block.filled};
    for (const gr::tag_t& tag : lengths)
        numbers.insert(numbers.end(), {tag.offset, length_of(tag) * block.in.unit});
    made.push_back(tag_at(0, keys().packets, pmt::init_u64vector(numbers.size(), numbers)));
    if (block.out.size % block.out.unit == 0)
        made.push_back(length_at(0, block.out.size / block.out.unit));
}

} // namespace gr::shaping
