// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/reporter.h"

#include <algorithm>
#include <mutex>

namespace gr::shaping
{

/// The base of a block that makes whole frames, and hands them over as there is room.
///
/// For the feeders, a derived class adds the queue of packets `d_modem`, and make_frame(note) and
/// wind_down(), which need d_mutex and that no samples are left.
template <class Block>
class frame_source : public Block
{
public:
    uint64_t frames() const override { return d_report.blocks; }

protected:
    frame_source() : d_report(*this, this->d_logger)
    {
        this->message_port_register_out(pmt::mp("status"));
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

    int hand_over(void* out, int room)
    {
        const size_t count = std::min<size_t>(room, d_samples.size() - d_next);
        std::copy_n(d_samples.begin() + d_next, count, static_cast<gr_complex*>(out));
        d_next += count;
        return static_cast<int>(count);
    }

    void clear()
    {
        d_samples.clear();
        d_next = 0;
    }

    std::mutex d_mutex; // guards d_modem
    reporter d_report;
    std::vector<gr_complex> d_samples;
    size_t d_next = 0;
    bool d_in_burst = false;
};

} // namespace gr::shaping
