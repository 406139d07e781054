// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/block_cutter.h"

namespace gr::shaping
{

void block_cutter::restart()
{
    d_records.restart();
    d_skipped = 0;
    d_warned = d_finished = false;
}

void block_cutter::run()
{
    while (!d_finished && !d_stream.out.is_behind() && advance()) {
    }
}

bool block_cutter::advance()
{
    const stream_options& options = d_stream.options;
    // A tag that names the design comes with the block's first item.
    if (d_stream.in.left() == 0 && !d_stream.in.is_last()) {
        d_stream.in.wait_for(1);
        return false;
    }
    if (d_stream.switch_here())
        d_records.begin();
    const size_t size = d_stream.now().in.size;
    const uint64_t stretch = d_stream.stretch();
    if (d_stream.starts.is_hunting() || stretch < size)
        return skip_to_start(stretch);
    if (d_skipped > 0) {
        const uint64_t count = std::exchange(d_skipped, 0);
        d_stream.report.report_dropped(count, "unaligned",
                                       std::to_string(count) +
                                           " symbols before the start of a block were dropped");
    }
    const size_t at_hand = std::min<uint64_t>(stretch, d_stream.in.left()) / size;
    if (at_hand == 0)
        return options.pad && options.layers.sends() ? send_record() : lack_input();
    if (d_records.is_due())
        return d_records.receive();
    return cut_blocks(batch_size(at_hand));
}

bool block_cutter::skip_to_start(uint64_t distance)
{
    if (d_stream.in.left() == 0)
        return lack_input();
    const uint64_t amount = std::min<uint64_t>(distance, d_stream.in.left());
    d_stream.skip(amount);
    d_stream.report.dropped += amount;
    d_skipped += amount;
    const uint64_t patience = std::max<uint64_t>(4 * d_stream.now().in.size, 100000);
    if (d_stream.starts.is_hunting() && d_skipped > patience && !std::exchange(d_warned, true))
        d_stream.report.report_dropped(d_skipped, "unaligned",
                                       "the start tag '" + d_stream.options.start_tag +
                                           "' has not come; the sender needs the same one, and the "
                                           "blocks between must pass tags");
    return true;
}

size_t block_cutter::batch_size(size_t at_hand) const
{
    const setting& now = d_stream.now();
    size_t most = std::min({at_hand, d_outcome.size(), d_stream.out.room() / now.out.size});
    if (d_stream.tracker.designs.has_change()) // it waits for a packet's end, or a byte's
        most = std::min(most, d_stream.tags.packets().packet_left() / now.in.size);
    return std::max<size_t>(most, 1);
}

bool block_cutter::cut_blocks(size_t blocks)
{
    const stream_options& options = d_stream.options;
    const setting& now = d_stream.now();
    if (options.pad && options.layers.sends()) {
        const bit_source data{d_stream.in.item(0), d_stream.in.start(), now.in.unit > 1};
        blocks = blocks_before_record(data, d_stream.in.left(), now.in.size, blocks);
        if (blocks == 0)
            return send_record();
    }
    d_stream.lead_in();
    const bit_source made{d_stream.convert(blocks, d_outcome.data()), d_stream.out.start(),
                          now.out.unit > 1};
    size_t plain = blocks;
    if (options.layers.to == layer::payload && now.out.bytes == 1 && d_stream.is_following())
        plain = blocks_before_record(made, blocks * now.out.size, now.out.size, blocks);
    if (plain < blocks && !options.pad) {
        if ((blocks - plain) * now.out.size >= record::signature_bits)
            d_stream.report.report("padded", "the stream has padding, which is passed on as data; "
                                             "turn pad on at both ends");
        plain = blocks;
    }
    for (size_t i = 0; i < plain; ++i)
        if (!d_stream.pass(d_stream.shape(), &d_outcome[i]))
            return true; // the later blocks were written to the wrong place
    return plain > 0 || d_records.receive();
}

bool block_cutter::send_record()
{
    const auto sent = shaping::send_record(d_stream);
    if (sent && sent->last) {
        d_stream.out.fill_byte();
        finish();
    }
    return sent.has_value();
}

bool block_cutter::lack_input()
{
    if (!d_stream.in.is_last()) {
        d_stream.in.wait_for(d_stream.now().in.size);
        return false;
    }
    if (d_stream.tags.needs_last_block())
        fill_last_block();
    else
        drop_last_block();
    finish();
    return false;
}

// With zeros, or with the last sample, so that a receiver can tell it from data.
void block_cutter::fill_last_block()
{
    const side& in = d_stream.now().in;
    block_shape shape = d_stream.shape();
    shape.filled = d_stream.in.left();
    if (shape.filled > 0) {
        const size_t start = d_stream.in.start();
        std::vector<uint8_t> block(in.items(in.size) * in.bytes);
        if (in.bytes == 1) {
            const bool packed = in.unit > 1;
            copy_bits({d_stream.in.item(0), start, packed}, shape.filled,
                      {block.data(), 0, packed});
        } else {
            for (size_t i = 0; i < in.size; ++i)
                std::copy_n(d_stream.in.item(0) + std::min(i, shape.filled - 1) * in.bytes,
                            in.bytes, &block[i * in.bytes]);
        }
        d_stream.lead_in();
        d_stream.convert(1, d_outcome.data(), block.data());
        d_stream.pass(shape, d_outcome.data());
    }
    d_stream.out.fill_byte();
}

void block_cutter::drop_last_block()
{
    const side& in = d_stream.now().in;
    const size_t left = d_stream.in.left();
    reporter& report = d_stream.report;
    const bool can_pad = d_stream.options.layers.from == layer::payload && in.bytes == 1;
    d_stream.skip(left);
    if (d_stream.starts.is_hunting())
        report.report_dropped(d_skipped, "unaligned",
                              "the stream ended without the start tag '" +
                                  d_stream.options.start_tag + "'");
    else if (left > 0 && !d_records.has_ended())
        report.drop(left, "incomplete",
                    "the stream ended with an incomplete block: " + std::to_string(left) + " of " +
                        std::to_string(in.size) + " " + in.noun + " were dropped" +
                        (can_pad ? "; pad at both ends prevents this" : ""));
    if (const size_t bits = d_stream.out.start(); bits > 0)
        report.drop(bits, "incomplete_byte",
                    "the last " + std::to_string(bits) + " bits do not fill a byte");
    d_stream.out.drop_byte();
}

void block_cutter::finish()
{
    if (d_stream.options.pad && !d_stream.options.layers.sends())
        d_records.finish();
    d_stream.lead_out();
    d_stream.tell_difference();
    d_finished = true;
}

} // namespace gr::shaping
