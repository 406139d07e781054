// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/io_signature.h>

#include <mutex>
#include <utility>

namespace gr::shaping
{
namespace
{

pmt::pmt_t dictionary_of(const frame_report& report)
{
    const std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries = {
        {"ok", pmt::from_bool(report.error.empty())},
        {"error", pmt::mp(report.error)},
        {"mode", pmt::mp(report.mode)},
        {"counter", pmt::from_long(report.counter)},
        {"snr_db", pmt::from_double(report.snr_db)},
        {"carrier_offset", pmt::from_double(report.carrier_offset)},
        {"clock_ppm", pmt::from_double(report.clock_ppm)},
        {"iterations", pmt::from_long(report.iterations)},
        {"good", pmt::from_uint64(report.counts.good)},
        {"bad", pmt::from_uint64(report.counts.bad)},
        {"missed", pmt::from_uint64(report.counts.missed)},
    };
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [key, value] : entries)
        dictionary = pmt::dict_add(dictionary, pmt::mp(key), value);
    return dictionary;
}

class receiver_block final : public receiver
{
public:
    explicit receiver_block(modem_rx modem)
        : gr::block("receiver", gr::io_signature::make(1, 1, sizeof(gr_complex)),
                    gr::io_signature::make(0, 0, 0)),
          d_modem(std::move(modem))
    {
        for (const char* port : {"out", "status", "symbols"})
            message_port_register_out(pmt::mp(port));
        d_listener.frame = [this](const frame_report& report) { publish(report); };
        d_listener.packet = [this](const frame_report&, const std::vector<uint8_t>& packet) {
            message_port_pub(pmt::mp("out"),
                             pmt::cons(d_metadata, pmt::init_u8vector(packet.size(), packet)));
        };
    }

    frame_report report() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_last;
    }

    // Messages sent from stop() come too late for their receivers. So one sample is always left
    // in the buffer, to be called once more when the stream has ended.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = detail()->input(0)->done() ? 1 : 2;
    }

    int general_work(int /*noutput_items*/, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& /*output_items*/) override
    {
        const bool last = ninput_items[0] == 1 && ended_with_one();
        const int count = ninput_items[0] - (last ? 0 : 1);
        d_modem.feed(static_cast<const gr_complex*>(input_items[0]), count, d_listener);
        if (last)
            d_modem.finish(d_listener);
        consume_each(count);
        return 0;
    }

private:
    bool ended_with_one()
    {
        const auto input = detail()->input(0);
        const gr::thread::scoped_lock lock(*input->mutex());
        return input->done() && input->items_available() == 1;
    }

    void publish(const frame_report& report)
    {
        {
            const std::lock_guard lock(d_mutex);
            d_last = report;
            d_last.symbols.clear();
        }
        // Noise can pass for one such header, but not for two with successive counters.
        if (report.error == "unknown_format" &&
            std::exchange(d_next_unknown, report.counter + 1) == report.counter &&
            !std::exchange(d_warned, true))
            d_logger->warn("a frame has a newer format or mode; upgrade gr-shaping to receive it");
        d_metadata = dictionary_of(report);
        message_port_pub(pmt::mp("status"), d_metadata);
        const pmt::pmt_t port = pmt::mp("symbols");
        if (!report.symbols.empty() && !pmt::is_null(message_subscribers(port)))
            message_port_pub(port, pmt::cons(d_metadata, pmt::init_c32vector(report.symbols.size(),
                                                                             report.symbols)));
    }

    modem_rx d_modem;
    modem_rx::listener d_listener;
    pmt::pmt_t d_metadata;
    unsigned d_next_unknown = 0;
    bool d_warned = false;
    mutable std::mutex d_mutex; // guards d_last
    frame_report d_last;
};

} // namespace

receiver::sptr receiver::make(modem_rx modem)
{
    return gnuradio::make_block_sptr<receiver_block>(std::move(modem));
}

} // namespace gr::shaping
