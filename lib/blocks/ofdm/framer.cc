// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ofdm/keys.h"
#include "blocks/ofdm/link_message.h"
#include "blocks/support/buffer_size.h"
#include "blocks/support/frame_source.h"
#include "blocks/support/packet_feeder.h"
#include "blocks/support/stream_feeder.h"
#include "blocks/support/tagged_feeder.h"
#include "ofdm/frame_writer.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

// What a feeder calls a frame is a segment here, and several may share an OFDM frame.
template <class Block>
class segment_source : public frame_source<Block>
{
public:
    void set_link(const ofdm_link& link) override
    {
        const std::lock_guard lock(this->d_mutex);
        d_modem.set_link(link);
    }

    size_t most_rows() const override { return d_modem.most_rows(); }

    bool start() override
    {
        d_limit.note(*this);
        return true;
    }

    bool check_topology(int /*inputs*/, int /*outputs*/) override
    {
        d_limit.restore(*this);
        d_is_restarted = std::exchange(d_has_started, true);
        return true;
    }

protected:
    // The allocator needs a whole frame in half of its input's buffer.
    segment_source(const ofdm_grid& grid, const ofdm_link& link) : d_modem(grid, link)
    {
        this->set_min_output_buffer(
            0, static_cast<long>(2 * (d_modem.most_rows() + 2) * d_modem.carriers()));
        this->listen("link", [this, code = link.coding.code()](const pmt::pmt_t& message) {
            segment_source::set_link(link_in(message, code));
        });
    }

    void make_frame(const std::vector<uint8_t>& note = {})
    {
        this->clear();
        this->d_in_burst = true;
        if (d_modem.add_segment(note))
            write_frame();
    }

    void wind_down()
    {
        this->clear();
        if (d_modem.has_segments())
            return write_frame();
        this->d_in_burst = false;
        this->d_samples.resize(d_modem.carriers());
    }

    // A restart brings a new buffer, so a frame that was under way goes out again from its start.
    int hand_over(void* out, int room)
    {
        if (this->nitems_written(0) == 0 && this->has_samples())
            this->d_next = 0;
        if (this->d_next == 0 && this->has_samples())
            mark();
        return frame_source<Block>::hand_over(out, room);
    }

    ofdm_frame_writer d_modem;

private:
    void write_frame()
    {
        d_modem.write_frame(this->d_samples);
        ++this->d_report.blocks;
    }

    // After a lock, the allocator may still hold the length of a frame that is gone. It would throw
    // if no tag followed that many symbols, so for a while each row tells what is left.
    void mark()
    {
        const uint64_t first = this->nitems_written(0);
        const size_t size = this->d_samples.size(), carriers = d_modem.carriers();
        const bool is_unsure = d_is_restarted && first <= most_rows() * carriers;
        for (size_t at = 0; at < size; at += is_unsure ? carriers : size)
            this->add_item_tag(0, first + at, d_keys.length,
                               pmt::from_long(static_cast<long>(size - at)));
        if (!this->d_in_burst)
            this->add_item_tag(0, first, d_keys.burst_end, pmt::PMT_T);
    }

    ofdm_keys d_keys;
    buffer_limit d_limit;
    bool d_has_started = false;
    bool d_is_restarted = false;
};

template <class Feeder>
class framer_block final : public Feeder
{
public:
    template <class... Arguments>
    explicit framer_block(int inputs, Arguments&&... arguments)
        : gr::block("ofdm_framer", gr::io_signature::make(inputs, inputs, inputs),
                    gr::io_signature::make(1, 1, sizeof(gr_complex))),
          Feeder(std::forward<Arguments>(arguments)...)
    {
    }
};

} // namespace

ofdm_framer::sptr ofdm_framer::of_stream(const ofdm_grid& grid, const ofdm_link& link,
                                         bool continuous, double latency)
{
    using made = framer_block<stream_feeder<segment_source<ofdm_framer>>>;
    return gnuradio::make_block_sptr<made>(1, continuous, latency, grid, link);
}

ofdm_framer::sptr ofdm_framer::of_tagged_stream(const ofdm_grid& grid, const ofdm_link& link,
                                                bool continuous, const std::string& length_key)
{
    using made = framer_block<tagged_feeder<segment_source<ofdm_framer>>>;
    return gnuradio::make_block_sptr<made>(1, continuous, length_key, grid, link);
}

ofdm_pdu_framer::sptr ofdm_pdu_framer::make(const ofdm_grid& grid, const ofdm_link& link,
                                            bool continuous)
{
    using made = framer_block<packet_feeder<segment_source<ofdm_pdu_framer>>>;
    return gnuradio::make_block_sptr<made>(0, continuous, grid, link);
}

} // namespace gr::shaping
