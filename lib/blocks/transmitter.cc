// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/buffer_size.h"
#include "blocks/pdu.h"
#include "blocks/reporter.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <utility>

namespace gr::shaping
{
namespace
{

class transmitter_block final : public transmitter
{
public:
    transmitter_block(modem_tx modem, bool continuous, size_t padding)
        : gr::block("transmitter", gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_modem(std::move(modem)), d_continuous(continuous), d_padding(padding),
          d_report(*this, d_logger)
    {
        set_min_output_buffer(0, 1 << 16);
        message_port_register_out(pmt::mp("status"));
        listen("in", [this](const pmt::pmt_t& message) {
            if (!is_byte_pdu(message))
                throw std::invalid_argument("a message on 'in' is not a PDU of bytes");
            send(pmt::u8vector_elements(pmt::cdr(message)));
        });
        listen("mode", [this](const pmt::pmt_t& message) {
            const pmt::pmt_t name = pmt::is_dict(message)
                                        ? pmt::dict_ref(message, pmt::mp("mode"), pmt::PMT_NIL)
                                    : pmt::is_pair(message) ? pmt::cdr(message)
                                                            : message;
            if (!pmt::is_symbol(name))
                throw std::invalid_argument("a message on 'mode' is not a name such as qam64-4.0");
            set_mode(pmt::symbol_to_string(name));
        });
    }

    void set_mode(const std::string& name) override
    {
        const std::lock_guard lock(d_mutex);
        d_modem.set_mode(name);
    }

    void send(const std::vector<uint8_t>& packet) override
    {
        const std::lock_guard lock(d_mutex);
        d_modem.send(packet.data(), packet.size());
        d_queued = d_modem.queued();
        d_sent.notify_one();
    }

    size_t queued() const override { return d_queued; }
    uint64_t frames() const override { return d_report.blocks; }
    void close() override
    {
        const std::lock_guard lock(d_mutex);
        d_closed = true;
    }

    // A restart brings a new buffer, so a frame that was under way goes out again from its start.
    bool start() override
    {
        if (nitems_written(0) == 0 && d_in_burst) {
            d_next = d_next < d_samples.size() ? 0 : d_next;
            mark("tx_sob", 0);
        }
        return true;
    }

    bool stop() override
    {
        forget_buffer_size(*this);
        return true;
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        if (d_next == d_samples.size() && !refill())
            return WORK_DONE;
        const size_t count = std::min<size_t>(noutput_items, d_samples.size() - d_next);
        std::copy_n(d_samples.begin() + d_next, count, static_cast<gr_complex*>(output_items[0]));
        d_next += count;
        return static_cast<int>(count);
    }

private:
    template <class Handler>
    void listen(const char* port, Handler handler)
    {
        message_port_register_in(pmt::mp(port));
        set_msg_handler(pmt::mp(port), [this, handler](const pmt::pmt_t& message) {
            try {
                handler(message);
            } catch (const std::exception& error) {
                d_report.report("refused", error.what(),
                                pmt::dict_add(pmt::make_dict(), pmt::mp("message"), message));
            }
        });
    }

    void mark(const char* key, size_t index)
    {
        add_item_tag(0, nitems_written(0) + index, pmt::mp(key), pmt::PMT_T);
    }

    // False if the stream has ended.
    bool refill()
    {
        std::unique_lock lock(d_mutex);
        d_samples.clear();
        d_next = 0;
        const bool closed = (d_closed || finished()) && empty_handled_p();
        if (d_modem.queued() > 0 || (d_continuous && !closed)) {
            if (!std::exchange(d_in_burst, true))
                mark("tx_sob", 0);
            d_modem.write_frame(d_samples);
            d_queued = d_modem.queued();
            d_padding_left = d_padding;
            ++d_report.blocks;
        } else if (d_in_burst) {
            d_modem.write_tail(d_samples);
            const size_t zeros = std::min<size_t>(d_padding_left, 4096);
            d_samples.resize(d_samples.size() + zeros);
            d_padding_left -= zeros;
            d_in_burst = d_padding_left > 0;
            if (!d_in_burst)
                mark("tx_eob", d_samples.size() - 1);
        } else if (closed) {
            d_closed = false; // for the next run
            return false;
        } else {
            // The scheduler calls an idle source again at once, but delivers messages in between.
            d_sent.wait_for(lock, std::chrono::milliseconds(1));
        }
        return true;
    }

    std::mutex d_mutex; // guards d_modem and d_closed
    std::condition_variable d_sent;
    modem_tx d_modem;
    std::atomic<size_t> d_queued{0};
    bool d_closed = false;
    const bool d_continuous;
    const size_t d_padding;
    reporter d_report;
    std::vector<gr_complex> d_samples;
    size_t d_next = 0;
    size_t d_padding_left = 0;
    bool d_in_burst = false;
};

} // namespace

transmitter::sptr transmitter::make(modem_tx modem, bool continuous, size_t padding)
{
    return gnuradio::make_block_sptr<transmitter_block>(std::move(modem), continuous, padding);
}

} // namespace gr::shaping
