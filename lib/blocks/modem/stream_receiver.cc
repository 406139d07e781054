// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/frame_sink.h"
#include "blocks/support/byte_output.h"

#include <gnuradio/io_signature.h>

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
          d_output(*this, d_logger)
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

    uint64_t gaps() const override { return d_output.gaps; }
    uint64_t lost() const override { return d_output.lost; }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = d_open || !d_output.empty() || d_ended ? old_samples : samples_wanted();
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_output.empty()) {
            if (std::exchange(d_ended, false))
                return WORK_DONE;
            const bool last = take(input_items[0], ninput_items[0]);
            close_frame();
            if (last && !d_ended)
                d_output.finish(report().counts);
            d_ended |= last;
        }
        return d_output.hand_over(static_cast<uint8_t*>(output_items[0]), noutput_items);
    }

private:
    // A frame's packets come after its report.
    void close_frame()
    {
        const std::optional<frame_report> frame = std::exchange(d_open, std::nullopt);
        std::vector<uint8_t> bytes = std::exchange(d_bytes, {});
        if (!frame || d_ended)
            return;
        d_output.add_frame(*frame, std::move(bytes));
        d_ended = d_end_with_stream && d_output.stream_has_ended();
    }

    const bool d_end_with_stream;
    byte_output d_output;
    std::optional<frame_report> d_open; // the good frame whose packets are in d_bytes
    std::vector<uint8_t> d_bytes;
    bool d_ended = false;
};

} // namespace

stream_receiver::sptr stream_receiver::make(modem_rx modem, bool end_with_stream)
{
    return gnuradio::make_block_sptr<stream_receiver_block>(std::move(modem), end_with_stream);
}

} // namespace gr::shaping
