// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/burst_source.h"
#include "blocks/support/pdu.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

constexpr size_t packet_upkeep = 64; // bytes of memory that a queued packet takes beyond its own
constexpr size_t first_warning = size_t{16} << 20;

class transmitter_block final : public burst_source<transmitter>
{
public:
    transmitter_block(modem_tx modem, bool continuous, size_t padding)
        : gr::block("transmitter", gr::io_signature::make(0, 0, 0),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          burst_source(std::move(modem), padding), d_continuous(continuous)
    {
        listen("in", [this](const pmt::pmt_t& message) {
            if (message == d_wake_up)
                return;
            if (!is_byte_pdu(message))
                throw std::invalid_argument("a message on 'in' is not a PDU of bytes");
            send(pmt::u8vector_elements(pmt::cdr(message)));
        });
    }

    void send(const std::vector<uint8_t>& packet) override
    {
        const std::lock_guard lock(d_mutex);
        if (backlog() + packet.size() > max_backlog && packet.size() <= max_packet_bytes) {
            ++d_refused;
            throw std::invalid_argument(
                "a packet was refused, as 256 MiB are waiting already; send less, "
                "watch queued(), or use the Stream Transmitter");
        }
        d_modem.send(packet.data(), packet.size());
        d_queued = d_modem.queued();
        watch_backlog();
        wake();
    }

    size_t queued() const override { return d_queued; }
    uint64_t refused() const override { return d_refused; }

    void close() override
    {
        const std::lock_guard lock(d_mutex);
        d_closed = true;
        wake();
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& /*input_items*/,
                     gr_vector_void_star& output_items) override
    {
        if (!has_samples() && !refill())
            return WORK_DONE;
        return hand_over(output_items[0], noutput_items);
    }

private:
    size_t backlog() const { return d_modem.queued() + packet_upkeep * d_modem.queued_packets(); }

    // A source that has returned nothing sleeps for 250 ms, unless a message comes.
    void wake()
    {
        if (std::exchange(d_asleep, false))
            _post(pmt::mp("in"), d_wake_up);
    }

    // Tells of each doubling.
    void watch_backlog()
    {
        const size_t now = backlog();
        const size_t level = std::max(first_warning, 2 * now);
        if (now >= d_warning_level) {
            d_warning_level = level;
            d_report.report(
                "backlog",
                "packets come faster than the mode carries them, and will be refused once 256 MiB "
                "wait; send less, pick a faster mode, or use the Stream Transmitter",
                pmt::dict_add(pmt::make_dict(), pmt::mp("queued"), pmt::from_uint64(d_queued)));
        }
        d_warning_level = std::min(d_warning_level, level);
    }

    // False if the stream has ended.
    bool refill()
    {
        const std::lock_guard lock(d_mutex);
        const bool closed = (d_closed || finished()) && empty_handled_p();
        if (d_modem.queued() > 0 || (d_continuous && !closed)) {
            make_frame();
            d_queued = d_modem.queued();
        } else if (in_burst()) {
            wind_down();
        } else if (closed) {
            d_closed = false; // for the next run
            return false;
        } else {
            d_asleep = true;
        }
        return true;
    }

    const bool d_continuous;
    const pmt::pmt_t d_wake_up = pmt::cons(pmt::PMT_NIL, pmt::PMT_NIL); // known by its address
    std::atomic<size_t> d_queued{0};
    std::atomic<uint64_t> d_refused{0};
    size_t d_warning_level = first_warning;
    bool d_closed = false; // d_mutex guards these two
    bool d_asleep = false;
};

} // namespace

transmitter::sptr transmitter::make(modem_tx modem, bool continuous, size_t padding)
{
    return gnuradio::make_block_sptr<transmitter_block>(std::move(modem), continuous, padding);
}

} // namespace gr::shaping
