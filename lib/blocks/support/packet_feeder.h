// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/pdu.h"

#include <gnuradio/shaping/radio_blocks.h>

#include <atomic>
#include <mutex>
#include <utility>

namespace gr::shaping
{

/// Queues the PDUs of the port "in" for a frame_source, and has it make frames of them.
template <class Source>
class packet_feeder : public Source
{
public:
    template <class... Arguments>
    explicit packet_feeder(bool continuous, Arguments&&... arguments)
        : Source(std::forward<Arguments>(arguments)...), d_continuous(continuous)
    {
        this->listen("in", [this](const pmt::pmt_t& message) {
            if (message == d_wake_up)
                return;
            if (!is_byte_pdu(message))
                throw std::invalid_argument("a message on 'in' is not a PDU of bytes");
            packet_feeder::send(pmt::u8vector_elements(pmt::cdr(message)));
        });
    }

    void send(const std::vector<uint8_t>& packet) override
    {
        const std::lock_guard lock(this->d_mutex);
        if (backlog() + packet.size() > transmitter::max_backlog &&
            packet.size() <= max_packet_bytes) {
            ++d_refused;
            throw std::invalid_argument(
                "a packet was refused, as 256 MiB are waiting already; send less, "
                "watch queued(), or use the Stream Transmitter");
        }
        this->d_modem.send(packet.data(), packet.size());
        d_queued = this->d_modem.queued();
        watch_backlog();
        wake();
    }

    size_t queued() const override { return d_queued; }
    uint64_t refused() const override { return d_refused; }

    void close() override
    {
        const std::lock_guard lock(this->d_mutex);
        d_closed = true;
        wake();
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        while (!this->has_samples() && refill())
            continue;
        if (std::exchange(d_is_done, false))
            return gr::block::WORK_DONE;
        return this->hand_over(output_items[0], noutput_items);
    }

private:
    static constexpr size_t packet_upkeep = 64; // bytes that a queued packet takes beyond its own
    static constexpr size_t first_warning = size_t{16} << 20;

    size_t backlog() const
    {
        return this->d_modem.queued() + packet_upkeep * this->d_modem.queued_packets();
    }

    // A source that has returned nothing sleeps for 250 ms, unless a message comes.
    void wake()
    {
        if (std::exchange(d_asleep, false))
            this->_post(pmt::mp("in"), d_wake_up);
    }

    // Tells of each doubling.
    void watch_backlog()
    {
        const size_t now = backlog();
        const size_t level = std::max(first_warning, 2 * now);
        if (now >= d_warning_level) {
            d_warning_level = level;
            this->d_report.report(
                "backlog",
                "packets come faster than they are sent, and will be refused once 256 MiB "
                "wait; send less, raise the rate, or use the Stream Transmitter",
                pmt::dict_add(pmt::make_dict(), pmt::mp("queued"), pmt::from_uint64(d_queued)));
        }
        d_warning_level = std::min(d_warning_level, level);
    }

    // False if there is nothing to do.
    bool refill()
    {
        const std::lock_guard lock(this->d_mutex);
        const bool closed = (d_closed || this->finished()) && this->empty_handled_p();
        if (this->d_modem.queued() > 0 || (d_continuous && !closed)) {
            this->make_frame();
            d_queued = this->d_modem.queued();
        } else if (this->in_burst()) {
            this->wind_down();
        } else if (closed) {
            d_closed = false; // for the next run
            d_is_done = true;
            return false;
        } else {
            d_asleep = true;
            return false;
        }
        return true;
    }

    const bool d_continuous;
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL); // known by its address
    std::atomic<size_t> d_queued{0};
    std::atomic<uint64_t> d_refused{0};
    size_t d_warning_level = first_warning;
    bool d_is_done = false;
    bool d_closed = false; // d_mutex guards these two
    bool d_asleep = false;
};

} // namespace gr::shaping
