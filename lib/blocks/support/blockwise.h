// SPDX-License-Identifier: GPL-3.0-or-later
// Input stays in GNU Radio's buffer until a whole block is there: staging it here would lose the
// stream's end and could deadlock a parallel branch.
#pragma once

#include "blocks/support/buffer_size.h"
#include "blocks/support/input_end.h"
#include "blocks/support/packet_tags.h"
#include "blocks/support/reporter.h"

#include <gnuradio/buffer.h>

#include <algorithm>
#include <array>

namespace gr::shaping
{

/// A tag that starts each block: written by a sender, or else aligned to. Unnamed, there is none.
struct start_marks {
    std::string tag;
    bool written = false;
};

/// Rates, tags, switching and reports for a block that turns fixed blocks of input into blocks of
/// output. A further input runs in step with the first.
template <class Block, class Work>
class blockwise : public reporting<Block>
{
    using reporting<Block>::d_report;

public:
    struct setting {
        side in;
        side out;
        Work work;
    };

    /// Without a `place` it never switches, and passes switches on.
    blockwise(setting first, std::optional<stage> place, const start_marks& starts,
              const std::string& length_tag)
        : d_work(std::move(first.work)), d_in(first.in), d_out(first.out), d_stage(place),
          d_start_key(starts.tag.empty() ? pmt::PMT_NIL : pmt::mp(starts.tag)),
          d_marking(starts.written), d_packets(length_tag, place),
          d_board(place.value_or(stage::matching), this->d_logger)
    {
        size_buffers(d_in, d_out);
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const uint64_t next = this->nitems_read(0);
        d_switches.clear();
        if (next >= d_switched_until)
            this->get_tags_in_range(d_switches, 0, next, next + 1, switch_key());
        const bool any = !d_switches.empty() || d_board.has_own_change() ||
                         (d_packets.is_listing() && input_done(*this));
        std::fill(required.begin(), required.end(),
                  any ? 1 : static_cast<int>(d_in.items(d_in.start + d_in.size)));
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        auto* out = static_cast<uint8_t*>(output_items[0]);
        const int offered = *std::min_element(ninput_items.begin(), ninput_items.end());
        const size_t in_end = offered * d_in.unit;
        const size_t out_end = noutput_items * d_out.unit;
        d_further = input_items.size() > 1 ? input_items[1] : nullptr;
        gather_tags(offered);
        out[0] = d_carry;

        for (;;) {
            const size_t edge = switch_now();
            const size_t restart = find_restart(in_end);
            if (!d_hunting)
                pass(in, out,
                     std::min({(std::min(restart, edge) - d_in.start) / d_in.size,
                               (out_end - d_out.start) / d_out.size, d_outcome.size()}),
                     d_in.size);
            if (d_in.start == edge)
                continue;
            if (!d_hunting && (restart == in_end || restart - d_in.start >= d_in.size))
                break;
            skip_to(restart, restart != in_end);
            if (d_hunting)
                break;
        }
        if (out_end - d_out.start >= d_out.size && in_end > d_in.start &&
            in_end - d_in.start < d_in.size)
            finish_packets(in, offered, out);

        const size_t produced = d_out.start / d_out.unit;
        this->consume_each(static_cast<int>(d_in.start / d_in.unit));
        d_in.start %= d_in.unit;
        d_out.start %= d_out.unit;
        d_carry = d_out.start != 0 ? out[produced] : 0;
        return static_cast<int>(produced);
    }

    // A restart brings new, empty buffers, so the next item begins a block.
    bool start() override
    {
        if (this->nitems_read(0) == 0) {
            d_in.start = d_out.start = d_skipped = d_carry = 0;
            d_hunting = !d_marking && !pmt::is_null(d_start_key);
            d_switched_until = 0;
            d_packets.restart();
        }
        d_most_in = this->detail()->input(0)->max_possible_items_available();
        d_most_out = this->detail()->output(0)->bufsize() / 2;
        return true;
    }

    bool stop() override
    {
        d_most_in = 0;
        forget_buffer_size(*this);
        const auto input = this->detail()->input(0);
        const size_t left = input->items_available() * d_in.unit - d_in.start;
        if (!input->done() || left >= d_in.size)
            return true; // stopped from outside, or by a block downstream
        if (d_hunting)
            d_report.drop(std::exchange(d_skipped, 0) + left, "unaligned",
                          "the stream ended without the start tag '" +
                              pmt::symbol_to_string(d_start_key) + "'");
        else if (left > 0)
            d_report.drop(left, "incomplete",
                          "the stream ended with an incomplete block: " + std::to_string(left) +
                              " of " + std::to_string(d_in.size) + " " + d_in.noun +
                              " were dropped");
        if (d_out.start > 0)
            d_report.drop(d_out.start, "incomplete_byte",
                          "the last " + std::to_string(d_out.start) + " bits do not fill a byte");
        return true;
    }

protected:
    /// From any thread. Throws std::invalid_argument if the buffers of a running block are too
    /// small.
    void offer(const setting_names& names, setting next)
    {
        const size_t most_in = d_most_in;
        if (most_in == 0)
            size_buffers(next.in, next.out);
        else if (next.in.items(next.in.size) + 1 > most_in ||
                 next.out.items(next.out.size) + 1 > d_most_out)
            throw std::invalid_argument(
                "blocks cannot grow that much while running, as GNU Radio's buffers are made "
                "at the start; start with the largest, or restart the flowgraph");
        d_board.offer(names, std::move(next), most_in != 0);
    }

    Work d_work;
    const void* d_further = nullptr; // the second input, if there is one

private:
    /// Converts the blocks that begin at from.start and to.start.
    virtual void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to,
                         size_t blocks, status* outcome) = 0;

    void size_buffers(const side& in, const side& out)
    {
        // Room for several blocks lets both neighbours keep working while this block does.
        constexpr size_t least_buffer_bytes = size_t{1} << 19;
        constexpr size_t batch_bytes = size_t{1} << 20;
        const size_t worst_start = out.size % out.unit == 0 ? 0 : out.unit - 1;
        // The output multiple only sizes the buffers, the one upstream too: a call may give fewer.
        const size_t larger =
            std::max(in.items(in.size) * in.bytes, out.items(out.size) * out.bytes);
        const size_t blocks = std::clamp<size_t>(batch_bytes / larger, 1, 4);
        const size_t multiple = out.items(worst_start + blocks * out.size);
        this->set_output_multiple(static_cast<int>(multiple));
        this->set_relative_rate(out.size * in.unit, in.size * out.unit);
        const auto least =
            static_cast<long>(std::max(least_buffer_bytes / out.bytes, 2 * multiple));
        this->set_min_output_buffer(0, std::max(least, this->min_output_buffer(0)));
    }

    void gather_tags(int offered)
    {
        this->get_tags_in_window(d_tags, 0, 0, offered);
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
        const auto switches =
            std::stable_partition(d_tags.begin(), d_tags.end(), [](const gr::tag_t& tag) {
                return !pmt::eq(tag.key, switch_key());
            });
        d_switches.assign(switches, d_tags.end());
        d_tags.erase(switches, d_tags.end());
        d_next_tag = 0;
    }

    void adopt(setting next)
    {
        d_in.size = next.in.size;
        d_out.size = next.out.size;
        d_work = std::move(next.work);
        this->set_output_multiple(std::max(
            this->output_multiple(), static_cast<int>(d_out.items(d_out.size + d_out.unit - 1))));
    }

    // Makes the switches that are due, and returns the position of the next. Stock filters move a
    // tag by their delay, so it counts for the nearest edge.
    size_t switch_now()
    {
        if (auto own = d_board.own_change()) {
            adopt(std::move(own->setting));
            d_announcement = own->tag ? own->tag : d_announcement;
        }
        for (const gr::tag_t& tag : d_switches) {
            if (tag.offset < d_switched_until)
                continue;
            const size_t ahead = std::max(position_of(tag), d_in.start) - d_in.start;
            if (const size_t blocks = (ahead + d_in.size / 2) / d_in.size; blocks > 0)
                return d_in.start + blocks * d_in.size;
            d_switched_until = tag.offset + 1;
            if (auto next = d_board.follow(tag.value))
                adopt(std::move(*next));
            if (d_stage != stage::matching)
                d_announcement = tag.value;
        }
        return SIZE_MAX;
    }

    size_t position_of(const gr::tag_t& tag)
    {
        return (tag.offset - this->nitems_read(0)) * d_in.unit;
    }

    // The next start tag that is not already at the start of a block, or `end`.
    size_t find_restart(size_t end)
    {
        for (size_t i = d_next_tag; !d_marking && i < d_tags.size(); ++i) {
            const size_t position = position_of(d_tags[i]);
            if (pmt::eq(d_tags[i].key, d_start_key) &&
                (d_hunting || (position - d_in.start) % d_in.size != 0))
                return position;
        }
        return end;
    }

    // The dropped symbols take their tags with them.
    void skip_to(size_t position, bool aligned)
    {
        d_skipped += position - d_in.start;
        d_in.start = position;
        while (d_next_tag < d_tags.size() && position_of(d_tags[d_next_tag]) < position)
            ++d_next_tag;
        d_hunting = !aligned;
        if (aligned && d_skipped > 0) {
            const size_t count = std::exchange(d_skipped, 0);
            d_report.drop(count, "unaligned",
                          std::to_string(count) + " symbols before a start tag were dropped");
        }
    }

    // `filled` is how much of each block is data.
    void pass(const uint8_t* in, uint8_t* out, size_t blocks, size_t filled)
    {
        convert(in, d_in, out, d_out, blocks, d_outcome.data());
        for (size_t i = 0; i < blocks; ++i) {
            const uint64_t offset = this->nitems_written(0) + d_out.start / d_out.unit;
            if (d_marking && !pmt::is_null(d_start_key))
                this->add_item_tag(0, offset, d_start_key, pmt::from_uint64(d_report.blocks));
            if (const auto names = std::exchange(d_announcement, nullptr);
                names && d_stage != stage::dematching)
                this->add_item_tag(0, offset, switch_key(), names);
            const size_t kept = forward_tags(filled);
            d_report.count(d_outcome[i], offset);
            d_in.start += filled;
            d_out.start += kept;
            if (kept < d_out.size && i + 1 < blocks) // another stream follows the end of one
                return;
        }
    }

    // Returns how much of the output block is data.
    size_t forward_tags(size_t filled)
    {
        d_own_tags.clear();
        // A byte that two blocks share belongs to the one with its first bit.
        for (; d_next_tag < d_tags.size(); ++d_next_tag) {
            const size_t position = position_of(d_tags[d_next_tag]);
            if (position >= d_in.start + d_in.size)
                break;
            if (position >= d_in.start)
                d_own_tags.emplace_back(d_tags[d_next_tag]).offset = position - d_in.start;
        }
        const auto [kept, refused] = d_packets.translate(d_own_tags, d_in, d_out, filled);
        if (refused)
            d_report.report("length", "a length tag is not whole blocks, and is dropped");
        for (gr::tag_t& tag : d_own_tags) {
            tag.offset = this->nitems_written(0) + (d_out.start + tag.offset) / d_out.unit;
            this->add_item_tag(0, tag);
        }
        return kept;
    }

    // The last packets of a tagged stream go out in a block that is filled up with zeros.
    void finish_packets(const uint8_t* in, int offered, uint8_t* out)
    {
        if (!d_packets.is_listing() || !input_ends_with(*this, offered))
            return;
        std::vector<uint8_t> filled(in, in + offered * d_in.bytes);
        filled.resize(d_in.items(d_in.start + d_in.size) * d_in.bytes);
        pass(filled.data(), out, 1, offered * d_in.unit - d_in.start);
    }

    side d_in;
    side d_out;
    const std::optional<stage> d_stage;
    const pmt::pmt_t d_start_key;
    const bool d_marking;
    bool d_hunting = false;
    size_t d_skipped = 0;
    uint8_t d_carry = 0; // the output byte that the last block left unfinished
    std::array<status, 4096> d_outcome{};

    std::vector<gr::tag_t> d_tags;
    size_t d_next_tag = 0;
    std::vector<gr::tag_t> d_own_tags; // of one block
    packet_tags d_packets;

    switchboard<setting> d_board;
    std::vector<gr::tag_t> d_switches;
    uint64_t d_switched_until = 0;    // the offset of the first tag not yet followed
    pmt::pmt_t d_announcement;        // for the next block
    std::atomic<size_t> d_most_in{0}; // items that the buffers hold; 0 unless running
    std::atomic<size_t> d_most_out{0};
};

} // namespace gr::shaping
