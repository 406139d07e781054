// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/block_stream.h"

#include "blocks/tags/keys.h"

#include <gnuradio/block_detail.h>

namespace gr::shaping
{

block_stream::block_stream(gr::block& owner, reporter& report, const setting& first,
                           stream_options given)
    : options(std::move(given)), report(report), in(first.in.unit, {first.in.bytes, sizeof(float)}),
      out(first.out.unit, first.out.bytes), tags(options.length_tag, options.layers),
      tracker(first, options.kind, options.layers), d_owner(owner),
      d_start_key(key_named(options.start_tag)), d_announcer(first.facts.self),
      d_mender(out, first.out.unit, tags.packets().key(),
               [&owner](const gr::tag_t& tag) { owner.detail()->add_item_tag(0, tag); })
{
}

void block_stream::restart(size_t capacity, bool resumes)
{
    d_mender.restart(resumes);
    in.restart(capacity);
    out.restart();
    starts.restart(!options.layers.sends() && !options.start_tag.empty());
    tags.restart();
    tracker.restart(resumes);
    d_announcer.restart();
    d_gaps.clear();
    d_adrift.reset();
    d_lost = d_begun = false;
}

void block_stream::add_tag(gr::tag_t tag)
{
    tag.offset *= now().in.unit;
    if (tag.key == d_start_key && !options.layers.sends())
        starts.add(tag.offset);
    if (tag.key == keys().gap && !options.layers.sends() && pmt::is_uint64(tag.value)) {
        tracker.trust_places();
        if (const uint64_t length = pmt::to_uint64(tag.value) * now().in.unit; length > 0)
            d_gaps.push_back({tag.offset, length});
    } else if (!tracker.add(tag)) {
        tags.add(tag);
    }
}

bool block_stream::switch_here()
{
    starts.arrive(in.position());
    const auto news = tracker.arrive(in.position(), starts, tags);
    if (news.missing > 0) {
        report.drop(news.missing, "lost",
                    "some of what was sent never came: it was lost on the way, or in a lock or a "
                    "restart");
        recent.add(true, news.missing / now().facts.sizes[options.layers.from]);
    }
    if (!options.layers.sends()) {
        take_gaps();
        const bool is_broken = news.missing > 0 || news.realigned;
        if (is_broken)
            mend_loss();
        if (news.position && (d_adrift ? *news.position >= *d_adrift : is_broken)) {
            d_adrift.reset();
            if (options.layers.to == layer::payload)
                d_mender.move_to_bit(news.first_bit);
        }
    }
    if (news.first)
        tell_difference();
    // A tag can only name the place of a switch if that is the start of an item.
    if (tags.packets().packet_left() == 0 && (out.start() == 0 || !options.layers.sends()))
        tracker.designs.take_given();
    return news.heard;
}

// Those before the end of the next block.
void block_stream::take_gaps()
{
    const setting& design = now();
    while (!d_gaps.empty() && d_gaps.front().position < in.position() + design.in.size) {
        const gap next = d_gaps.front();
        d_gaps.pop_front();
        mend_loss();
        const bool has_edges = next.length % design.in.size == 0 && next.position <= in.position();
        if (!has_edges || design.out.size % design.out.unit != 0)
            d_adrift = next.position;
    }
}

void block_stream::mend_loss()
{
    d_lost = true;
    if (options.layers.to == layer::payload && d_mender.end_packet())
        report.report("cut", "a packet has lost its end, and is filled up with zeros");
}

uint64_t block_stream::stretch() const
{
    const uint64_t here = in.position();
    uint64_t edge = tracker.next_edge(here, starts);
    if (!d_gaps.empty())
        edge = std::min(edge,
                        d_gaps.front().position - (d_gaps.front().position - here) % now().in.size);
    const uint64_t end = std::min(edge, here + in.left() + 1);
    return std::min(edge, starts.next_break(here, now().in.size, end)) - here;
}

const uint8_t* block_stream::convert(size_t blocks, status* outcome, const uint8_t* source)
{
    uint8_t* target = out.reserve(blocks * now().out.size);
    now().convert({source != nullptr ? source : in.item(0), source != nullptr ? 0 : in.start(),
                   reinterpret_cast<const float*>(in.item(1)), target, out.start(), blocks,
                   outcome});
    return target;
}

bool block_stream::pass(const block_shape& shape, const status* outcome, size_t blocks)
{
    const tag_carrier::carried& carried = tags.take(shape);
    if (carried.refused)
        report.report("length", "a length tag is not whole blocks, and is dropped");
    if (options.layers.sends()) {
        if (!pmt::is_null(d_start_key))
            write_tag(tag_at(0, d_start_key, pmt::from_uint64(report.blocks), keys().start));
        announce(std::any_of(carried.tags.begin(), carried.tags.end(), [&](const gr::tag_t& tag) {
            return tag.key == tags.packets().key();
        }));
        d_announcer.count(now().facts.sizes, blocks);
    }
    if (now().checks_input && outcome[0] == status::ok)
        d_adrift.reset();
    d_block_tags = carried.tags;
    if (options.layers.to == layer::payload)
        d_mender.check_packets(d_block_tags, carried.kept, !d_adrift);
    if (std::exchange(d_lost, false))
        write_tag(tag_at(0, keys().gap, pmt::from_uint64(now().out.items(now().out.size))));
    for (const gr::tag_t& tag : d_block_tags)
        write_tag(tag);

    const uint64_t offset = out.position() / shape.out.unit;
    const size_t items = options.layers.sends() ? 0 : shape.out.items(out.start() + carried.kept);
    for (size_t i = 0; i < blocks; ++i) {
        const status verdict = judged(outcome[i], carried.spoiled);
        report.count(verdict, offset, items, cause_of(verdict));
        if (options.keeps_error_rate)
            recent.add(verdict != status::ok);
    }
    tracker.count(shape.filled);
    in.advance(shape.filled);
    out.advance(carried.kept);
    return carried.kept == shape.out.size;
}

status block_stream::judged(status own, bool spoiled) const
{
    if (!is_following())
        return status::mismatch;
    if (own == status::ok && d_adrift)
        return status::unaligned;
    const bool inherits = spoiled && !options.layers.sends() && !now().checks_input;
    return own == status::ok && inherits ? status::spoiled : own;
}

const std::string& block_stream::cause_of(status outcome) const
{
    static const std::string adrift =
        "input was lost, and only a tag can tell where blocks and bytes begin again; to go on at "
        "once, put markers before whole blocks, and use an m of whole bytes";
    if (outcome == status::unaligned)
        return adrift;
    return outcome == status::not_bits ? now().bad_input : tracker.designs.trouble();
}

void block_stream::announce(bool begins_packet)
{
    if (options.kind == design_kind::none || tracker.designs.is_led() || out.start() > 0)
        return;
    const design_facts& facts = now().facts;
    // A receiver can join at any packet or start tag. The LDPC and link blocks have long frames.
    const bool is_entry =
        begins_packet || !pmt::is_null(d_start_key) || options.kind != design_kind::matcher;
    if (!is_entry && !d_announcer.is_due(facts))
        return;
    if (d_announcer.is_switch(facts))
        write_tag(tag_at(0, keys().change, pmt::mp(facts.self.text())));
    design_tag said = d_announcer.announce(facts);
    said.first_bit = in.position() % 8;
    if (options.layers.from != layer::payload) // its input may be words of any code
        said.code_hash = 0;
    write_tag(tag_at(0, key_of(options.kind), said.write()));
}

void block_stream::skip(uint64_t amount)
{
    tracker.count(amount);
    in.advance(amount);
    tags.drop_before(in.position());
}

void block_stream::lead_in()
{
    if (std::exchange(d_begun, true))
        return;
    write_lead(options.lead_in, tags.has_length_before(in.position() + now().in.size));
    for (const gr::tag_t& tag : options.first_tags)
        write_tag(tag);
}

void block_stream::lead_out()
{
    if (d_begun)
        write_lead(options.lead_out, tags.packets().is_tagged());
}

void block_stream::write_lead(const std::vector<uint8_t>& items, bool is_packet)
{
    const size_t count = items.size() / now().out.bytes;
    if (count == 0)
        return;
    if (is_packet)
        write_tag(
            tag_at(0, tags.packets().key(), pmt::from_long(static_cast<long>(count)), keys().lead));
    std::copy(items.begin(), items.end(), out.reserve(count));
    out.advance(count);
}

void block_stream::tell_difference()
{
    if (const auto line = tracker.designs.difference())
        report.report("followed", *line);
}

// Its offset is a position in the next block of output.
void block_stream::write_tag(gr::tag_t tag)
{
    tag.offset = (out.position() + tag.offset) / now().out.unit;
    d_owner.detail()->add_item_tag(0, tag);
}

} // namespace gr::shaping
