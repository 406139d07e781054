// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/byte_output.h"

#include <gnuradio/block_detail.h>

#include <utility>

namespace gr::shaping
{

byte_output::byte_output(gr::block& owner, gr::logger_ptr log)
    : d_owner(owner), d_report(owner, std::move(log))
{
}

void byte_output::add_frame(const frame_report& frame, std::vector<uint8_t> bytes)
{
    const auto verdict = d_stream.follow(frame, bytes.size());
    if (verdict.gap) {
        count_gap(verdict.lost,
                  "frames were lost, so the output has a gap; it is tagged shaping_gap");
        d_untagged = d_untagged.value_or(0) + verdict.lost;
    }
    if (verdict.repeated || bytes.empty())
        return;
    piece& own = d_ready.emplace_back(piece{std::move(bytes), {}, {}});
    if (const auto gap = std::exchange(d_untagged, std::nullopt)) {
        own.key = pmt::mp("shaping_gap");
        own.value = pmt::from_uint64(*gap);
    }
}

void byte_output::add_packet(std::vector<uint8_t> bytes, const pmt::pmt_t& length_key)
{
    const pmt::pmt_t length = pmt::from_long(static_cast<long>(bytes.size()));
    d_ready.push_back({std::move(bytes), length_key, length});
}

void byte_output::finish(frame_counts counts)
{
    if (d_stream.unfinished(counts))
        count_gap(0, "the samples ended before the stream did, so its last bytes are missing");
}

void byte_output::count_gap(uint64_t bytes, const char* explanation)
{
    ++gaps;
    lost += bytes;
    d_report.log("gap", explanation);
    d_owner.message_port_pub(pmt::mp("gap"), pmt::cons(pmt::mp("lost"), pmt::from_uint64(bytes)));
}

int byte_output::hand_over(uint8_t* out, size_t room)
{
    size_t made = 0;
    while (made < room && !d_ready.empty()) {
        piece& own = d_ready.front();
        if (own.key && own.next == 0) {
            gr::tag_t tag;
            tag.offset = d_owner.nitems_written(0) + made;
            tag.key = own.key;
            tag.value = own.value;
            tag.srcid = d_owner.alias_pmt();
            d_owner.detail()->add_item_tag(0, tag);
        }
        const size_t count = std::min(room - made, own.bytes.size() - own.next);
        std::copy_n(own.bytes.begin() + own.next, count, out + made);
        own.next += count;
        made += count;
        if (own.next == own.bytes.size())
            d_ready.pop_front();
    }
    return static_cast<int>(made);
}

} // namespace gr::shaping
