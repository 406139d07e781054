// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/frame_sink.h"
#include "blocks/support/reporter.h"
#include "modem/byte_stream.h"

#include <gnuradio/io_signature.h>

#include <deque>
#include <utility>

namespace gr::shaping
{
namespace
{

// No samples are taken while bytes wait for room, which holds the source back.
class stream_receiver_block final : public frame_sink<stream_receiver>
{
public:
    stream_receiver_block(modem_rx modem, bool end_with_stream)
        : gr::block("stream_receiver", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(1, 1, 1)),
          frame_sink(std::move(modem)), d_end_with_stream(end_with_stream),
          d_report(*this, d_logger)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(pmt::mp("gap"));
        d_listener.frame = [this](const frame_report& report) {
            close_frame();
            d_frames.publish(report);
            if (report.error.empty())
                d_open = d_frames.last();
        };
        d_listener.packet = [this](const frame_report&, const std::vector<uint8_t>& packet) {
            d_bytes.insert(d_bytes.end(), packet.begin(), packet.end());
        };
    }

    uint64_t gaps() const override { return d_gaps; }
    uint64_t lost() const override { return d_lost; }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = d_open || !d_ready.empty() || d_ended ? old_samples : samples_wanted();
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_ready.empty()) {
            if (std::exchange(d_ended, false))
                return WORK_DONE;
            const bool last = take(input_items[0], ninput_items[0]);
            close_frame();
            if (last && !d_ended && d_stream.unfinished(report().counts))
                count_gap(0,
                          "the samples ended before the stream did, so its last bytes are missing");
            d_ended |= last;
        }
        return hand_over(static_cast<uint8_t*>(output_items[0]), noutput_items);
    }

private:
    struct piece {
        std::vector<uint8_t> bytes;
        std::optional<uint64_t> gap; // before it
    };

    // A frame's packets come after its report.
    void close_frame()
    {
        const std::optional<frame_report> frame = std::exchange(d_open, std::nullopt);
        std::vector<uint8_t> bytes = std::exchange(d_bytes, {});
        if (!frame || d_ended)
            return;
        const auto verdict = d_stream.follow(*frame, bytes.size());
        if (verdict.gap) {
            count_gap(verdict.lost,
                      "frames were lost, so the output has a gap; it is tagged shaping_gap");
            d_untagged = d_untagged.value_or(0) + verdict.lost;
        }
        if (!verdict.repeated && !bytes.empty())
            d_ready.push_back({std::move(bytes), std::exchange(d_untagged, std::nullopt)});
        d_ended = d_end_with_stream && d_stream.ended();
    }

    void count_gap(uint64_t lost, const char* explanation)
    {
        ++d_gaps;
        d_lost += lost;
        d_report.log("gap", explanation);
        message_port_pub(pmt::mp("gap"), pmt::cons(pmt::mp("lost"), pmt::from_uint64(lost)));
    }

    int hand_over(uint8_t* out, size_t room)
    {
        size_t made = 0;
        while (made < room && !d_ready.empty()) {
            piece& next = d_ready.front();
            if (const auto lost = std::exchange(next.gap, std::nullopt))
                add_item_tag(0, nitems_written(0) + made, pmt::mp("shaping_gap"),
                             pmt::from_uint64(*lost), alias_pmt());
            const size_t count = std::min(room - made, next.bytes.size());
            std::copy_n(next.bytes.begin(), count, out + made);
            next.bytes.erase(next.bytes.begin(), next.bytes.begin() + count);
            made += count;
            if (next.bytes.empty())
                d_ready.pop_front();
        }
        return static_cast<int>(made);
    }

    const bool d_end_with_stream;
    reporter d_report;
    stream_tracker d_stream;
    std::optional<frame_report> d_open; // the good frame whose packets are in d_bytes
    std::vector<uint8_t> d_bytes;
    std::optional<uint64_t> d_untagged; // a gap that waits for a byte to carry its tag
    std::deque<piece> d_ready;
    bool d_ended = false;
    std::atomic<uint64_t> d_gaps{0};
    std::atomic<uint64_t> d_lost{0};
};

} // namespace

stream_receiver::sptr stream_receiver::make(modem_rx modem, bool end_with_stream)
{
    return gnuradio::make_block_sptr<stream_receiver_block>(std::move(modem), end_with_stream);
}

} // namespace gr::shaping
