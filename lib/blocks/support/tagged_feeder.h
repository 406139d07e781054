// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/input_end.h"

#include <gnuradio/shaping/modem.h>

#include <mutex>
#include <utility>

namespace gr::shaping
{

/// Has a frame_source make frames of the packets in a tagged stream. They may exceed the buffers.
template <class Source>
class tagged_feeder : public Source
{
public:
    template <class... Arguments>
    tagged_feeder(bool continuous, const std::string& length_key, Arguments&&... arguments)
        : Source(std::forward<Arguments>(arguments)...), d_continuous(continuous),
          d_key(pmt::mp(length_key))
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    // The scheduler ends a block that asks for input when no more can come.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const bool is_busy = this->has_samples() || this->in_burst() || this->d_modem.queued() > 0;
        required[0] = is_busy || d_continuous || input_done(*this) ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (this->has_samples())
            return this->hand_over(output_items[0], noutput_items);
        const std::lock_guard lock(this->d_mutex);
        const int taken = take(static_cast<const uint8_t*>(input_items[0]), ninput_items[0]);
        const bool has_ended = input_ends_with(*this, taken);
        this->consume_each(taken);
        if (has_ended)
            drop_open_packet();
        if (this->d_modem.queued() > 0 || (d_continuous && !has_ended))
            this->make_frame();
        else if (this->in_burst())
            this->wind_down();
        else if (has_ended)
            return gr::block::WORK_DONE;
        return this->hand_over(output_items[0], noutput_items);
    }

private:
    // As many bytes as the next frame needs.
    int take(const uint8_t* in, int offered)
    {
        const uint64_t first = this->nitems_read(0);
        const size_t count = std::min(offered, 1 << 14);
        std::vector<gr::tag_t> tags;
        this->get_tags_in_range(tags, 0, first, first + count, d_key);
        auto tag = tags.begin();
        size_t at = 0;
        while (at < count && !this->d_modem.fills_segment()) {
            for (; tag != tags.end() && tag->offset == first + at; ++tag)
                begin_packet(tag->value);
            const size_t end = tag == tags.end() ? count : tag->offset - first;
            const size_t more =
                d_length > 0 ? std::min(end - at, d_length - d_packet.size()) : end - at;
            if (d_length == 0)
                drop(more, "bytes belong to no packet of 1 byte to 1 MiB; each needs the tag ");
            else
                d_packet.insert(d_packet.end(), in + at, in + at + more);
            at += more;
            if (d_length > 0 && d_packet.size() == d_length) {
                this->d_modem.send(d_packet.data(), d_packet.size());
                d_packet.clear();
                d_length = 0;
            }
        }
        return static_cast<int>(at);
    }

    void begin_packet(const pmt::pmt_t& length)
    {
        drop_open_packet();
        if (pmt::is_integer(length) || pmt::is_uint64(length)) {
            const size_t bytes =
                pmt::is_integer(length) ? pmt::to_long(length) : pmt::to_uint64(length);
            d_length = bytes <= max_packet_bytes ? bytes : 0;
        }
    }

    void drop_open_packet()
    {
        if (!d_packet.empty())
            drop(d_packet.size(), "a packet was dropped, as it is shorter than its tag ");
        d_packet.clear();
        d_length = 0;
    }

    void drop(size_t bytes, const std::string& explanation)
    {
        this->d_report.drop(8 * bytes, "refused", explanation + pmt::symbol_to_string(d_key));
    }

    const bool d_continuous;
    const pmt::pmt_t d_key;
    std::vector<uint8_t> d_packet;
    size_t d_length = 0; // of the open packet, or 0
};

} // namespace gr::shaping
