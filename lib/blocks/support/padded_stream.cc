// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/padded_stream.h"

#include "blocks/tags/keys.h"

namespace gr::shaping
{

size_t blocks_before_record(bit_source bits, size_t known, size_t block_bits, size_t blocks)
{
    size_t plain = 0;
    while (plain < blocks &&
           !record::may_begin(bits + plain * block_bits, known - plain * block_bits))
        ++plain;
    return plain;
}

std::optional<record> send_record(block_stream& stream)
{
    const size_t block_bits = stream.now().in.size;
    const size_t most = record::most_bits(block_bits);
    if (stream.in.left() < most && !stream.in.is_last()) {
        stream.in.wait_for(most);
        return {};
    }
    const record due{std::min(stream.in.left(), most), stream.in.left() < most};
    const bit_source data{stream.in.item(0), stream.in.start(), stream.now().in.unit > 1};
    std::vector<status> outcome(due.blocks(block_bits));
    stream.convert(outcome.size(), outcome.data(), due.write(data, block_bits).data());

    block_shape shape = stream.shape();
    shape.in.size = std::max<size_t>(due.bits, 1); // so that the tag below is within it
    shape.filled = due.bits;
    shape.out.size *= outcome.size();
    shape.is_record = true;
    if (due.last)
        stream.tags.add(tag_at(shape.start, keys().end, pmt::PMT_T));
    stream.pass(shape, outcome.data(), outcome.size());
    return due;
}

void record_receiver::restart()
{
    d_wanted = d_stray = 0;
    d_ended = false;
}

void record_receiver::begin()
{
    d_ended = false;
    if (d_stray > 0)
        d_stream.report.report_dropped(std::exchange(d_stray, 0), "stray",
                                       "bad blocks after the stream's end were dropped");
}

void record_receiver::finish()
{
    if (!d_ended && d_stream.in.position() > 0)
        d_stream.report.report("unfinished",
                               "the stream's end never came, so its last bytes are missing or "
                               "wrong; both ends need pad, and filters need Add Marker's lead");
    begin();
}

bool record_receiver::receive()
{
    if (wait_for(std::max<size_t>(d_wanted, 1)))
        return false;
    const size_t block_bits = d_stream.now().out.size;
    const uint64_t reach = std::min<uint64_t>(d_stream.stretch(), d_stream.in.left());
    const size_t at_hand = reach / d_stream.now().in.size;
    d_wanted = 0;

    size_t blocks = record{0, false}.blocks(block_bits);
    decode(std::min(blocks, at_hand));
    if (record::may_begin(decoded(), d_outcome.size() * block_bits)) {
        const auto found = blocks <= at_hand ? record::read(decoded(), block_bits) : std::nullopt;
        blocks = found ? found->blocks(block_bits) : blocks;
        if (wait_for(blocks))
            return false;
        if (found && blocks <= at_hand) {
            decode(blocks);
            pass_record(*found);
            return true;
        }
        if (d_outcome.size() * block_bits >= record::signature_bits) // damaged, or cut short
            d_outcome[0] = std::max(d_outcome[0], status::invalid);
    }
    pass_block();
    return true;
}

// False if they are there, or will never be. No record spans a switch or a start tag.
bool record_receiver::wait_for(size_t blocks)
{
    const uint64_t amount = blocks * d_stream.now().in.size;
    if (amount <= d_stream.in.left() || amount > d_stream.stretch() || d_stream.in.is_last())
        return false;
    d_wanted = blocks;
    d_stream.in.wait_for(amount);
    return true;
}

void record_receiver::decode(size_t blocks)
{
    const setting& now = d_stream.now();
    d_bits.resize(now.out.items(blocks * now.out.size));
    d_outcome.resize(blocks);
    now.convert({d_stream.in.item(0), d_stream.in.start(),
                 reinterpret_cast<const float*>(d_stream.in.item(1)), d_bits.data(), 0, blocks,
                 d_outcome.data()});
}

bit_source record_receiver::decoded() const
{
    return {d_bits.data(), 0, d_stream.now().out.unit > 1};
}

// What a sender with larger frames fills its last one up with.
bool record_receiver::is_filler() const
{
    const side& symbols = d_stream.now().in;
    const uint8_t* first = d_stream.in.item(0) + (d_stream.in.start() > 0 ? 1 : 0);
    const size_t items = symbols.size / symbols.unit - (d_stream.in.start() > 0 ? 1 : 0);
    // A short block of data may well be constant.
    return symbols.size >= 64 &&
           std::equal(first + symbols.bytes, first + items * symbols.bytes, first);
}

void record_receiver::pass_block()
{
    const setting& now = d_stream.now();
    if (d_ended && (is_filler() || d_outcome[0] != status::ok)) {
        const size_t stray = is_filler() ? 0 : now.in.size;
        d_stray += stray;
        d_stream.report.dropped += stray;
        d_stream.skip(now.in.size);
        return;
    }
    begin();
    copy_bits(decoded(), now.out.size,
              {d_stream.out.reserve(now.out.size), d_stream.out.start(), decoded().packed});
    d_stream.pass(d_stream.shape(), d_outcome.data());
}

void record_receiver::pass_record(const record& found)
{
    begin();
    output_window& out = d_stream.out;
    copy_bits(decoded() + record::header_bits, found.bits,
              {out.reserve(found.bits), out.start(), decoded().packed});
    block_shape shape = d_stream.shape();
    shape.filled = shape.in.size *= d_outcome.size();
    shape.out.size = found.bits;
    shape.is_record = true;
    d_stream.pass(shape, d_outcome.data(), d_outcome.size());
    d_ended = found.last;
    if (d_ended && out.start() > 0) {
        d_stream.report.drop(out.start(), "incomplete_byte",
                             "the stream's last bits do not fill a byte; blocks were lost, or it "
                             "was not sent packed");
        out.drop_byte();
    }
}

} // namespace gr::shaping
