// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/tags/tag_carrier.h"

#include "blocks/switching/design_tag.h"
#include "blocks/tags/keys.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// Whether a later block relies on the tag's exact place.
bool is_structural(const gr::tag_t& tag)
{
    return keys().names_design(tag.key) || tag.key == keys().packets || tag.srcid == keys().start ||
           has_place(tag);
}

// What a sender says only to the blocks on the way to its receiver.
bool ends_at(const gr::tag_t& tag, step own)
{
    if (own.sends())
        return false;
    if (own.to == layer::payload && (tag.key == keys().change || tag.key == keys().end))
        return true;
    return own.from == layer::marked && tag.srcid == keys().lead;
}

} // namespace

void tag_carrier::restart()
{
    d_packets.restart();
    d_waiting.clear();
    d_spoiled_until = 0;
    d_padded = false;
}

void tag_carrier::add(gr::tag_t tag)
{
    d_padded |= tag.key == keys().end && d_step.sends();
    if (ends_at(tag, d_step))
        return;
    entry one{{}, {}, d_packets.takes(tag)};
    if (!d_step.sends()) {
        one.noted = restore_place(tag, d_step);
        if (one.is_packet)
            one.noted.in = 0;
    }
    const auto later = std::upper_bound(
        d_waiting.begin(), d_waiting.end(), tag.offset,
        [](uint64_t offset, const entry& other) { return offset < other.tag.offset; });
    one.tag = tag;
    d_waiting.insert(later, std::move(one));
}

void tag_carrier::drop_before(uint64_t position, bool keep_plain)
{
    const auto end = std::find_if(d_waiting.begin(), d_waiting.end(),
                                  [&](const entry& one) { return one.tag.offset >= position; });
    // Of each key the last is enough, which bounds their number. Tables must not be lost, though.
    std::vector<entry> kept;
    for (auto one = d_waiting.begin(); one != end; ++one) {
        const bool plain = !one->noted.in && !is_structural(one->tag);
        if (!keys().names_design(one->tag.key) && !(keep_plain && plain))
            continue;
        const auto is_outdated = [&](const entry& old) {
            return old.tag.key == one->tag.key && (!has_tables(old.tag) || has_tables(one->tag));
        };
        kept.erase(std::remove_if(kept.begin(), kept.end(), is_outdated), kept.end());
        mark_as_moved(one->tag);
        kept.push_back({one->tag, {}, false});
    }
    d_waiting.erase(d_waiting.begin(), end);
    d_waiting.insert(d_waiting.begin(), kept.begin(), kept.end());
}

bool tag_carrier::has_length_before(uint64_t position) const
{
    return std::any_of(d_waiting.begin(), d_waiting.end(), [&](const entry& one) {
        return one.is_packet && one.tag.offset < position;
    });
}

// Stock filters move a tag by their delay. If it is known where in a block the tag should be, it
// counts for the block that fits best.
bool tag_carrier::belongs_to(const entry& one, const block_shape& block)
{
    if (one.noted.in && *one.noted.in < block.in.size)
        return one.tag.offset < block.start + *one.noted.in + (block.in.size + 1) / 2;
    return one.tag.offset < block.start + block.in.size;
}

const tag_carrier::carried& tag_carrier::take(const block_shape& block)
{
    d_carried.tags.clear();
    d_of_packets.clear();
    const uint64_t reach = block.start + block.in.size + block.in.size / 2;
    auto next = d_waiting.begin();
    auto stays = next;
    for (; next != d_waiting.end() && next->tag.offset < reach; ++next) {
        if (belongs_to(*next, block))
            carry(std::move(*next), block);
        else
            std::iter_swap(stays++, next);
    }
    d_waiting.erase(stays, next);

    const auto [kept, refused] = d_packets.translate(d_of_packets, block, d_carried.tags);
    d_carried.kept = kept;
    d_carried.refused = refused;
    d_carried.spoiled = d_spoiled_until > block.start;
    return d_carried;
}

void tag_carrier::carry(entry one, const block_shape& block)
{
    gr::tag_t& tag = one.tag;
    if (tag.key == keys().spoiled) {
        if (pmt::is_uint64(tag.value))
            d_spoiled_until =
                std::max(d_spoiled_until, tag.offset + pmt::to_uint64(tag.value) * block.in.unit);
        return;
    }
    // Its own block was lost.
    if (one.noted.in && tag.offset + block.in.size / 2 < block.start + *one.noted.in &&
        *one.noted.in < block.in.size) {
        if (!keys().names_design(tag.key))
            return;
        mark_as_moved(tag);
        one.noted = {0, 0};
    }
    const uint64_t before = one.noted.in.value_or(std::max(tag.offset, block.start) - block.start);
    if (one.is_packet) {
        tag.offset = before;
        d_of_packets.push_back(tag);
        return;
    }
    tag.offset = one.noted.out.value_or(block.places ? block.places(before) : 0);
    if (tag.offset >= block.out.size)
        tag.offset = 0;
    if (d_step.sends() && (d_step.from != layer::payload || is_structural(tag)))
        note_place(tag, {d_step.from, before, tag.offset});
    d_carried.tags.push_back(tag);
}

} // namespace gr::shaping
