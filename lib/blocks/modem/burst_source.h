// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/buffer_size.h"
#include "blocks/support/reporter.h"

#include <gnuradio/shaping/modem.h>

#include <algorithm>
#include <mutex>
#include <utility>

namespace gr::shaping
{

/// What the transmitter blocks share: the mode, and frames as tagged and padded bursts.
template <class Block>
class burst_source : public Block
{
public:
    void set_mode(const std::string& name) override
    {
        const std::lock_guard lock(d_mutex);
        d_modem.set_mode(name);
    }

    uint64_t frames() const override { return d_report.blocks; }

    // A restart brings a new buffer, so a frame that was under way goes out again from its start.
    bool start() override
    {
        d_limit.note(*this);
        if (this->nitems_written(0) == 0 && d_in_burst) {
            d_next = has_samples() ? 0 : d_next;
            mark("tx_sob", 0);
        }
        return true;
    }

    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_limit.restore(*this);
        return true;
    }

protected:
    burst_source(modem_tx modem, size_t padding)
        : d_modem(std::move(modem)), d_report(*this, this->d_logger), d_padding(padding)
    {
        this->set_min_output_buffer(0, 1 << 16);
        this->message_port_register_out(pmt::mp("status"));
        listen("mode", [this](const pmt::pmt_t& message) {
            const pmt::pmt_t name = pmt::is_dict(message)
                                        ? pmt::dict_ref(message, pmt::mp("mode"), pmt::PMT_NIL)
                                    : pmt::is_pair(message) ? pmt::cdr(message)
                                                            : message;
            if (!pmt::is_symbol(name))
                throw std::invalid_argument("a message on 'mode' is not a name such as qam64-4.0");
            burst_source::set_mode(pmt::symbol_to_string(name));
        });
    }

    /// What the handler throws goes to the "status" port, with the message.
    template <class Handler>
    void listen(const char* port, Handler handler)
    {
        this->message_port_register_in(pmt::mp(port));
        this->set_msg_handler(pmt::mp(port), [this, handler](const pmt::pmt_t& message) {
            try {
                handler(message);
            } catch (const std::exception& error) {
                d_report.report("refused", error.what(),
                                pmt::dict_add(pmt::make_dict(), pmt::mp("message"), message));
            }
        });
    }

    bool has_samples() const { return d_next < d_samples.size(); }
    bool in_burst() const { return d_in_burst; }

    // These two need d_mutex, and that no samples are left.

    void make_frame(const std::vector<uint8_t>& note = {})
    {
        clear();
        if (!std::exchange(d_in_burst, true))
            mark("tx_sob", 0);
        d_modem.write_frame(d_samples, note);
        d_padding_left = d_padding;
        ++d_report.blocks;
    }

    /// The padding comes in pieces, so that a new frame need not wait for all of it.
    void wind_down()
    {
        clear();
        d_modem.write_tail(d_samples);
        const size_t zeros = std::min<size_t>(d_padding_left, 4096);
        d_samples.resize(d_samples.size() + zeros);
        d_padding_left -= zeros;
        d_in_burst = d_padding_left > 0;
        if (!d_in_burst)
            mark("tx_eob", d_samples.size() - 1);
    }

    int hand_over(void* out, int room)
    {
        const size_t count = std::min<size_t>(room, d_samples.size() - d_next);
        std::copy_n(d_samples.begin() + d_next, count, static_cast<gr_complex*>(out));
        d_next += count;
        return static_cast<int>(count);
    }

    std::mutex d_mutex; // guards d_modem
    modem_tx d_modem;
    reporter d_report;

private:
    void clear()
    {
        d_samples.clear();
        d_next = 0;
    }

    void mark(const char* key, size_t index)
    {
        this->add_item_tag(0, this->nitems_written(0) + index, pmt::mp(key), pmt::PMT_T);
    }

    buffer_limit d_limit;
    const size_t d_padding;
    std::vector<gr_complex> d_samples;
    size_t d_next = 0;
    size_t d_padding_left = 0;
    bool d_in_burst = false;
};

} // namespace gr::shaping
