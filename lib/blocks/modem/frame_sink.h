// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/modem/frame_publisher.h"
#include "blocks/support/input_end.h"

namespace gr::shaping
{

/// What the receiver blocks share: feeding the modem without waiting for its threads.
template <class Block>
class frame_sink : public Block
{
public:
    frame_report report() const override { return d_frames.last(); }

    bool stop() override
    {
        d_modem.settle();
        return true;
    }

protected:
    // The old samples are never read. They make GNU Radio give the input a buffer that holds a
    // whole frame, and let it call a block whose input has ended once more. Messages sent from
    // stop() would come too late for their receivers.
    static constexpr int old_samples = 1 << 15;

    explicit frame_sink(modem_rx modem) : d_frames(*this, this->d_logger), d_modem(std::move(modem))
    {
        this->set_history(old_samples + 1);
        for (const char* port : {"status", "symbols"})
            this->message_port_register_out(pmt::mp(port));
        const pmt::pmt_t ready = pmt::mp("frame_ready");
        this->message_port_register_in(ready);
        this->set_msg_handler(ready,
                              [this](const pmt::pmt_t&) { d_modem.push(nullptr, 0, d_listener); });
        d_modem.on_frame_ready([this, ready] { this->_post(ready, pmt::PMT_NIL); });
    }

    int samples_wanted() const { return old_samples + (input_done(*this) ? 0 : 1); }

    /// Consumes what is offered, or a good part. True if that was the last.
    bool take(const void* in, int offered)
    {
        const int count = std::min(offered - old_samples, 1 << 18);
        const bool last = input_ends_with(*this, old_samples + count);
        const int skipped =
            this->nitems_read(0) == 0 && !history_is_preloaded(*this) ? 0 : old_samples;
        d_modem.push(static_cast<const gr_complex*>(in) + skipped, old_samples + count - skipped,
                     d_listener);
        if (last)
            d_modem.finish(d_listener);
        this->consume_each(count);
        return last;
    }

    frame_publisher d_frames;
    modem_rx::listener d_listener;

private:
    modem_rx d_modem;
};

} // namespace gr::shaping
