// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/input_end.h"
#include "modem/byte_stream.h"

#include <chrono>
#include <mutex>
#include <random>
#include <thread>
#include <utility>

namespace gr::shaping
{

/// Has a frame_source make frames of a stream of bytes. Bytes stay in the input buffer until their
/// frame is made, which holds their source back.
template <class Source>
class stream_feeder : public Source
{
public:
    template <class... Arguments>
    stream_feeder(bool continuous, double latency, Arguments&&... arguments)
        : Source(std::forward<Arguments>(arguments)...), d_continuous(continuous),
          d_latency(latency), d_position{std::random_device()()}
    {
        if (!(latency >= 0 && latency <= 3600))
            throw std::invalid_argument("latency must be from 0 to 3600 seconds, such as 0.02");
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    // A lock or a restart empties the input's buffer. The receiver counts those bytes as a gap.
    bool check_topology(int inputs, int outputs) override
    {
        if (std::exchange(d_has_run, false) && !d_position.last)
            d_position.offset += unread_input(*this);
        return Source::check_topology(inputs, outputs);
    }

    bool start() override
    {
        d_has_run = true;
        return Source::start();
    }

    // The scheduler ends a block that asks for input when no more can come.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] =
            this->has_samples() || this->in_burst() || d_continuous || input_done(*this) ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const uint64_t before = d_position.offset;
        if (!this->has_samples()) {
            if (d_position.last && !this->in_burst()) {
                d_position = {std::random_device()()}; // for the next run
                return gr::block::WORK_DONE;
            }
            refill(static_cast<const uint8_t*>(input_items[0]), ninput_items[0]);
        }
        if (!this->has_samples() && d_position.offset == before && !d_continuous)
            std::this_thread::sleep_for(std::chrono::milliseconds(1)); // or the scheduler spins
        return this->hand_over(output_items[0], noutput_items);
    }

private:
    using clock = std::chrono::steady_clock;

    void refill(const uint8_t* in, int offered)
    {
        const std::lock_guard lock(this->d_mutex);
        if (d_position.last)
            return this->wind_down();
        const size_t room = this->d_modem.packet_bytes(stream_position::note_bytes);
        const size_t count = std::min<size_t>(offered, room);
        const bool last = input_ends_with(*this, static_cast<int>(count));
        if (count == 0)
            d_waiting_since.reset();
        else if (!d_waiting_since)
            d_waiting_since = clock::now();
        const bool overdue = count > 0 && clock::now() - *d_waiting_since >= d_latency;
        if (count == room || last || overdue || d_continuous) {
            if (count > 0)
                this->d_modem.send(in, count);
            d_position.last = last;
            this->make_frame(d_position.note());
            d_position.offset += count;
            d_waiting_since.reset();
            this->consume_each(static_cast<int>(count));
        } else if (this->in_burst()) {
            this->wind_down();
        }
    }

    const bool d_continuous;
    const std::chrono::duration<double> d_latency;
    stream_position d_position;
    bool d_has_run = false; // since the last check_topology()
    std::optional<clock::time_point> d_waiting_since;
};

} // namespace gr::shaping
