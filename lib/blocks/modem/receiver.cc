// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/frame_sink.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

class receiver_block final : public frame_sink<receiver>
{
public:
    explicit receiver_block(modem_rx modem)
        : gr::block("receiver", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(0, 0, 0)),
          frame_sink(std::move(modem))
    {
        message_port_register_out(pmt::mp("out"));
        d_listener.frame = [this](const frame_report& report) {
            d_metadata = d_frames.publish(report);
        };
        d_listener.packet = [this](const frame_report&, const std::vector<uint8_t>& packet) {
            message_port_pub(pmt::mp("out"),
                             pmt::cons(d_metadata, pmt::init_u8vector(packet.size(), packet)));
        };
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = samples_wanted();
    }

    int general_work(int /*noutput_items*/, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        return take(input_items[0], ninput_items[0]) ? WORK_DONE : 0;
    }

private:
    pmt::pmt_t d_metadata;
};

} // namespace

receiver::sptr receiver::make(modem_rx modem)
{
    return gnuradio::make_block_sptr<receiver_block>(std::move(modem));
}

} // namespace gr::shaping
