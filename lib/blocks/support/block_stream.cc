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
      d_start_key(key_named(options.start_tag)), d_announcer(first.facts.self)
{
}

void block_stream::restart(size_t capacity)
{
    in.restart(capacity);
    out.restart();
    starts.restart(!options.layers.sends() && !options.start_tag.empty());
    tags.restart();
    tracker.restart();
    d_announcer.restart();
    d_begun = false;
}

void block_stream::add_tag(gr::tag_t tag)
{
    tag.offset *= now().in.unit;
    if (tag.key == d_start_key && !options.layers.sends())
        starts.add(tag.offset);
    if (!tracker.add(tag))
        tags.add(tag);
}

bool block_stream::switch_here()
{
    starts.arrive(in.position());
    const auto news = tracker.arrive(in.position(), starts, tags);
    if (news.missing > 0) {
        report.drop(news.missing, "lost",
                    "some of what was sent never came; a lock or a restart empties GNU Radio's "
                    "buffers");
        recent.add(true, news.missing / now().facts.sizes[options.layers.from]);
    }
    if (news.first)
        tell_difference();
    // A tag can only name the place of a switch if that is the start of an item.
    if (tags.packets().packet_left() == 0 && (out.start() == 0 || !options.layers.sends()))
        tracker.designs.take_given();
    return news.heard;
}

uint64_t block_stream::stretch() const
{
    const uint64_t here = in.position();
    const uint64_t edge = tracker.next_edge(here, starts);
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
    for (const gr::tag_t& tag : carried.tags)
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
    const bool inherits = spoiled && !options.layers.sends() && !now().checks_input;
    return own == status::ok && inherits ? status::spoiled : own;
}

const std::string& block_stream::cause_of(status outcome) const
{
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
    if (!std::exchange(d_begun, true))
        write_lead(options.lead_in, tags.has_length_before(in.position() + now().in.size));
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
