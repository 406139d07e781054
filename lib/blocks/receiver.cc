// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/frame_publisher.h"
#include "blocks/input_end.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

class receiver_block final : public receiver
{
public:
    explicit receiver_block(modem_rx modem)
        : gr::block("receiver", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(0, 0, 0)),
          d_modem(std::move(modem)), d_frames(*this, d_logger)
    {
        for (const char* port : {"out", "status", "symbols"})
            message_port_register_out(pmt::mp(port));
        d_listener.frame = [this](const frame_report& report) {
            d_metadata = d_frames.publish(report);
        };
        d_listener.packet = [this](const frame_report&, const std::vector<uint8_t>& packet) {
            message_port_pub(pmt::mp("out"),
                             pmt::cons(d_metadata, pmt::init_u8vector(packet.size(), packet)));
        };
    }

    frame_report report() const override { return d_frames.last(); }

    // Messages sent from stop() come too late for their receivers. So one sample is always left
    // in the buffer, to be called once more when the stream has ended.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = input_done(*this) ? 1 : 2;
    }

    int general_work(int /*noutput_items*/, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const bool last = input_ends_with(*this, ninput_items[0]);
        const int count = ninput_items[0] - (last ? 0 : 1);
        d_modem.feed(static_cast<const gr_complex*>(input_items[0]), count, d_listener);
        if (last)
            d_modem.finish(d_listener);
        consume_each(count);
        return 0;
    }

private:
    modem_rx d_modem;
    modem_rx::listener d_listener;
    frame_publisher d_frames;
    pmt::pmt_t d_metadata;
};

} // namespace

receiver::sptr receiver::make(modem_rx modem)
{
    return gnuradio::make_block_sptr<receiver_block>(std::move(modem));
}

} // namespace gr::shaping
