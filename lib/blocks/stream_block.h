// SPDX-License-Identifier: GPL-3.0-or-later
// Input stays in GNU Radio's buffer until a whole block is there: staging it here would lose the
// stream's end and could deadlock a parallel branch.
#pragma once

#include "blocks/buffer_size.h"
#include "blocks/reporter.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <array>

namespace gr::shaping
{

/// One side of a block. Positions count bits or symbols, from the first item not yet passed on.
struct side {
    size_t items(size_t position) const { return (position + unit - 1) / unit; }
    gr::io_signature::sptr signature() const
    {
        return gr::io_signature::make(1, 1, static_cast<int>(bytes));
    }

    size_t size;      // of a block
    size_t unit = 1;  // in an item
    size_t bytes = 1; // of an item
    const char* noun = "bits";
    size_t start = 0; // of the next block; between calls it is within the first item
};

/// A tag that starts each block: written by a sender, or else aligned to. Unnamed, there is none.
struct start_marks {
    std::string tag;
    bool written = false;
};

/// Rates, tags and reports for a block that turns fixed blocks of input into blocks of output.
template <class Block>
class stream_block : public reporting<Block>
{
    using reporting<Block>::d_report;

public:
    stream_block(side in, side out, const start_marks& starts, const std::string& length_tag)
        : d_in(in), d_out(out), d_start_key(key_or_nil(starts.tag)), d_marking(starts.written),
          d_length_key(key_or_nil(length_tag))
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
        this->set_min_output_buffer(
            0, static_cast<long>(std::max(least_buffer_bytes / out.bytes, 2 * multiple)));
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = static_cast<int>(d_in.items(d_in.start + d_in.size));
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        auto* out = static_cast<uint8_t*>(output_items[0]);
        const size_t in_end = ninput_items[0] * d_in.unit;
        const size_t out_end = noutput_items * d_out.unit;
        this->get_tags_in_window(d_tags, 0, 0, ninput_items[0]);
        std::stable_sort(d_tags.begin(), d_tags.end(), gr::tag_t::offset_compare);
        d_next_tag = 0;
        out[0] = d_carry;

        for (;;) {
            const size_t restart = find_restart(in_end);
            if (!d_hunting)
                pass(in, out,
                     std::min({(restart - d_in.start) / d_in.size,
                               (out_end - d_out.start) / d_out.size, d_outcome.size()}));
            if (!d_hunting && (restart == in_end || restart - d_in.start >= d_in.size))
                break;
            skip_to(restart, restart != in_end);
            if (d_hunting)
                break;
        }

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
        }
        return true;
    }

    bool stop() override
    {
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

private:
    /// Converts the blocks that begin at from.start and to.start.
    virtual void convert(const uint8_t* in, const side& from, uint8_t* out, const side& to,
                         size_t blocks, status* outcome) = 0;

    static pmt::pmt_t key_or_nil(const std::string& name)
    {
        return name.empty() ? pmt::PMT_NIL : pmt::mp(name);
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

    void pass(const uint8_t* in, uint8_t* out, size_t blocks)
    {
        convert(in, d_in, out, d_out, blocks, d_outcome.data());
        const uint64_t written = this->nitems_written(0);
        for (size_t i = 0; i < blocks; ++i) {
            const uint64_t offset = written + d_out.start / d_out.unit;
            if (d_marking && !pmt::is_null(d_start_key))
                this->add_item_tag(0, offset, d_start_key, pmt::from_uint64(d_report.blocks));
            // A byte that two blocks share belongs to the one with its first bit.
            for (; d_next_tag < d_tags.size(); ++d_next_tag) {
                const size_t position = position_of(d_tags[d_next_tag]);
                if (position >= d_in.start + d_in.size)
                    break;
                if (position >= d_in.start)
                    forward(d_tags[d_next_tag], offset);
            }
            d_report.count(d_outcome[i], offset);
            d_in.start += d_in.size;
            d_out.start += d_out.size;
        }
    }

    void forward(gr::tag_t tag, uint64_t offset)
    {
        tag.offset = offset;
        if (pmt::eq(tag.key, d_length_key) &&
            (pmt::is_integer(tag.value) || pmt::is_uint64(tag.value)))
            scale_length(tag.value);
        this->add_item_tag(0, tag);
    }

    void scale_length(pmt::pmt_t& value)
    {
        const uint64_t items = pmt::is_uint64(value) ? pmt::to_uint64(value) : pmt::to_long(value);
        const uint64_t scaled = items * d_in.unit / d_in.size * d_out.size;
        if (items <= INT32_MAX && items * d_in.unit % d_in.size == 0 && scaled % d_out.unit == 0)
            value = pmt::from_long(static_cast<long>(scaled / d_out.unit));
        else
            d_report.report("length", "a length tag of " + pmt::write_string(value) +
                                          " is not whole blocks and stays as it is; the PDU "
                                          "blocks take packets of any length");
    }

    side d_in;
    side d_out;
    const pmt::pmt_t d_start_key;
    const bool d_marking;
    const pmt::pmt_t d_length_key;
    bool d_hunting = false;
    size_t d_skipped = 0;
    uint8_t d_carry = 0; // the output byte that the last block left unfinished
    std::array<status, 4096> d_outcome{};
    std::vector<gr::tag_t> d_tags;
    size_t d_next_tag = 0;
};

} // namespace gr::shaping
