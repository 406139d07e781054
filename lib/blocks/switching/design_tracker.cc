// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/switching/design_tracker.h"

#include "blocks/tags/keys.h"

namespace gr::shaping
{
namespace
{

// The layer from which the blocks send that name this kind of design.
layer origin_of(const pmt::pmt_t& key)
{
    return key == keys().code ? layer::data : layer::payload;
}

} // namespace

pmt::pmt_t key_of(design_kind kind)
{
    if (kind == design_kind::none)
        return pmt::PMT_NIL;
    if (kind == design_kind::matcher)
        return keys().design;
    return kind == design_kind::link ? keys().link : keys().code;
}

design_tracker::design_tracker(const setting& first, design_kind kind, step own)
    : designs(first), d_kind(kind), d_step(own), d_tally(own.from)
{
}

void design_tracker::restart(bool resumes)
{
    designs.restart(resumes);
    d_exact_tags = 0;
    d_waiting.clear();
}

std::optional<design_tag> design_tracker::read(const gr::tag_t& tag) const
{
    const bool of_link_for_code = d_kind == design_kind::code && tag.key == keys().link;
    if (tag.key != key_of(d_kind) && !of_link_for_code)
        return {};
    // To a block that starts such a stream, the tag is of a stream within.
    if (d_step.from <= origin_of(tag.key) || is_nested(tag, origin_of(tag.key)))
        return {};
    auto said = design_tag::read(tag.value);
    if (said && of_link_for_code) {
        if (said->code_hash == 0)
            return {};
        said->design = {said->code_hash, ""};
    }
    return said;
}

bool design_tracker::add(const gr::tag_t& tag)
{
    const auto said = read(tag);
    if (!said)
        return false;
    if (d_waiting.empty() || d_waiting.back().position != tag.offset)
        d_waiting.push_back({tag.offset, {}, {}});
    d_waiting.back().said.push_back(*said);
    if (d_step.to > origin_of(tag.key))
        d_waiting.back().passed_on.push_back(tag);
    return true;
}

uint64_t design_tracker::edge_of(const item_tags& next, uint64_t position,
                                 const aligner& starts) const
{
    if (next.position <= position)
        return position;
    if (starts.has(next.position))
        return next.position;
    const setting& now = designs.current();
    const uint64_t distance = next.position - position;
    if (trusts_places())
        return position + distance / now.in.size * now.in.size;
    // Stock filters move a tag by their delay, so it counts for the nearest edge.
    const uint64_t nearest = (distance + now.in.size / 2) / now.in.size;
    // A block that is not following may have lost the edges. The sender's count tells.
    const bool has_edges = designs.trouble().empty() ||
                           d_tally.expects(next.said[0], nearest * now.facts.sizes[d_step.from]);
    return position + (has_edges ? nearest : distance / now.in.size) * now.in.size;
}

uint64_t design_tracker::next_edge(uint64_t position, const aligner& starts) const
{
    return d_waiting.empty() ? aligner::nowhere : edge_of(d_waiting.front(), position, starts);
}

design_tracker::news design_tracker::arrive(uint64_t position, aligner& starts, tag_carrier& later)
{
    news result;
    while (next_edge(position, starts) == position) {
        item_tags next = std::move(d_waiting.front());
        d_waiting.pop_front();
        result.first |= !designs.is_led();
        const bool was_following = designs.trouble().empty();
        const design_tag* said = designs.hear(next.said);
        result.heard |= said != nullptr;
        uint64_t edge = position;
        const bool is_stale = next.position + designs.current().in.size / 2 < position;
        if (said != nullptr && designs.trouble().empty() && !said->moved && !is_stale) {
            const bool lost_edges =
                trusts_places() || (!was_following && !d_tally.expects(*said, 0));
            if (lost_edges && next.position > position) {
                starts.add(edge = next.position);
                result.realigned = true;
            } else if (!starts.is_hunting()) {
                result.missing += d_tally.missing_before(*said);
            }
            result.position = edge;
            result.first_bit = said->first_bit;
            if (!trusts_places())
                d_exact_tags = next.position == position ? d_exact_tags + 1 : 0;
        }
        for (gr::tag_t& tag : next.passed_on) {
            tag.offset = edge;
            later.add(tag);
        }
    }
    return result;
}

void design_tracker::count(uint64_t amount)
{
    const setting& now = designs.current();
    // The two differ for packed symbols.
    const uint64_t size = now.facts.sizes[d_step.from];
    d_tally.count(amount / now.in.size * size + amount % now.in.size * size / now.in.size);
}

} // namespace gr::shaping
