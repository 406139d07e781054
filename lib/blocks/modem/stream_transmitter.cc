// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/radio_blocks.h>

#include "blocks/modem/burst_source.h"
#include "blocks/support/input_end.h"
#include "modem/byte_stream.h"

#include <gnuradio/io_signature.h>

#include <chrono>
#include <random>
#include <thread>

namespace gr::shaping
{
namespace
{

using clock = std::chrono::steady_clock;

// Bytes stay in the input buffer until their frame is made, which holds the source back.
class stream_transmitter_block final : public burst_source<stream_transmitter>
{
public:
    stream_transmitter_block(modem_tx modem, bool continuous, size_t padding, double latency)
        : gr::block("stream_transmitter", gr::io_signature::make(1, 1, 1),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          burst_source(std::move(modem), padding), d_continuous(continuous), d_latency(latency),
          d_position{std::random_device()()}
    {
        if (!(latency >= 0 && latency <= 3600))
            throw std::invalid_argument("latency must be from 0 to 3600 seconds, such as 0.02");
        set_tag_propagation_policy(TPP_DONT);
    }

    // A lock or a restart empties the input's buffer. The receiver counts those bytes as a gap.
    bool check_topology(int inputs, int outputs) override
    {
        if (std::exchange(d_has_run, false) && !d_position.last)
            d_position.offset += unread_input(*this);
        return burst_source::check_topology(inputs, outputs);
    }

    bool start() override
    {
        d_has_run = true;
        return burst_source::start();
    }

    // The scheduler ends a block that asks for input when no more can come.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = has_samples() || in_burst() || d_continuous || input_done(*this) ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!has_samples()) {
            if (d_position.last && !in_burst()) {
                d_position = {std::random_device()()}; // for the next run
                return WORK_DONE;
            }
            refill(static_cast<const uint8_t*>(input_items[0]), ninput_items[0]);
        }
        if (!has_samples())
            std::this_thread::sleep_for(std::chrono::milliseconds(1)); // or the scheduler spins
        return hand_over(output_items[0], noutput_items);
    }

private:
    void refill(const uint8_t* in, int offered)
    {
        const std::lock_guard lock(d_mutex);
        if (d_position.last)
            return wind_down();
        const size_t room = d_modem.packet_bytes(stream_position::note_bytes);
        const size_t count = std::min<size_t>(offered, room);
        const bool last = input_ends_with(*this, static_cast<int>(count));
        if (count == 0)
            d_waiting_since.reset();
        else if (!d_waiting_since)
            d_waiting_since = clock::now();
        const bool overdue = count > 0 && clock::now() - *d_waiting_since >= d_latency;
        if (count == room || last || overdue || d_continuous) {
            if (count > 0)
                d_modem.send(in, count);
            d_position.last = last;
            make_frame(d_position.note());
            d_position.offset += count;
            d_waiting_since.reset();
            consume_each(static_cast<int>(count));
        } else if (in_burst()) {
            wind_down();
        }
    }

    const bool d_continuous;
    const std::chrono::duration<double> d_latency;
    stream_position d_position;
    bool d_has_run = false; // since the last check_topology()
    std::optional<clock::time_point> d_waiting_since;
};

} // namespace

stream_transmitter::sptr stream_transmitter::make(modem_tx modem, bool continuous, size_t padding,
                                                  double latency)
{
    return gnuradio::make_block_sptr<stream_transmitter_block>(std::move(modem), continuous,
                                                               padding, latency);
}

} // namespace gr::shaping
