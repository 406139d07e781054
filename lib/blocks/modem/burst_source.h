// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/buffer_size.h"
#include "blocks/support/frame_source.h"

#include <gnuradio/shaping/modem.h>

#include <algorithm>
#include <mutex>
#include <utility>

namespace gr::shaping
{

/// What the transmitter blocks share: the mode, and frames as tagged and padded bursts.
template <class Block>
class burst_source : public frame_source<Block>
{
public:
    void set_mode(const std::string& name) override
    {
        const std::lock_guard lock(this->d_mutex);
        d_modem.set_mode(name);
    }

    // A restart brings a new buffer, so a frame that was under way goes out again from its start.
    bool start() override
    {
        d_limit.note(*this);
        if (this->nitems_written(0) == 0 && this->d_in_burst) {
            this->d_next = this->has_samples() ? 0 : this->d_next;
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
    burst_source(modem_tx modem, size_t padding) : d_modem(std::move(modem)), d_padding(padding)
    {
        this->set_min_output_buffer(0, 1 << 16);
        this->listen("mode", [this](const pmt::pmt_t& message) {
            const pmt::pmt_t name = pmt::is_dict(message)
                                        ? pmt::dict_ref(message, pmt::mp("mode"), pmt::PMT_NIL)
                                    : pmt::is_pair(message) ? pmt::cdr(message)
                                                            : message;
            if (!pmt::is_symbol(name))
                throw std::invalid_argument("a message on 'mode' is not a name such as qam64-4.0");
            burst_source::set_mode(pmt::symbol_to_string(name));
        });
    }

    void make_frame(const std::vector<uint8_t>& note = {})
    {
        this->clear();
        if (!std::exchange(this->d_in_burst, true))
            mark("tx_sob", 0);
        d_modem.write_frame(this->d_samples, note);
        d_padding_left = d_padding;
        ++this->d_report.blocks;
    }

    /// The padding comes in pieces, so that a new frame need not wait for all of it.
    void wind_down()
    {
        this->clear();
        d_modem.write_tail(this->d_samples);
        const size_t zeros = std::min<size_t>(d_padding_left, 4096);
        this->d_samples.resize(this->d_samples.size() + zeros);
        d_padding_left -= zeros;
        this->d_in_burst = d_padding_left > 0;
        if (!this->d_in_burst)
            mark("tx_eob", this->d_samples.size() - 1);
    }

    modem_tx d_modem;

private:
    void mark(const char* key, size_t index)
    {
        this->add_item_tag(0, this->nitems_written(0) + index, pmt::mp(key), pmt::PMT_T);
    }

    buffer_limit d_limit;
    const size_t d_padding;
    size_t d_padding_left = 0;
};

} // namespace gr::shaping
