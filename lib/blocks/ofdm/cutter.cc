// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/cutter.h"

#include "blocks/ofdm/keys.h"
#include "blocks/ofdm/roomy_block.h"
#include "blocks/support/input_end.h"

#include <gnuradio/fft/fft.h>
#include <gnuradio/io_signature.h>

#include <utility>

namespace gr::shaping
{
namespace
{

transform fft_of(size_t size)
{
    const auto plan = std::make_shared<gr::fft::fft_complex_fwd>(static_cast<int>(size));
    return [plan, size](sample* values) {
        std::copy_n(values, size, plan->get_inbuf());
        plan->execute();
        std::copy_n(plan->get_outbuf(), size, values);
    };
}

// It takes samples ahead of their triggers, as the synchroniser may need more than a buffer holds.
class cutter_block final : public roomy_block
{
public:
    cutter_block(const ofdm_grid& grid, size_t decimation, const gr::block_sptr& last)
        : roomy_block("ofdm_cutter", gr::io_signature::makev(2, 2, {sizeof(gr_complex), 1}),
                      gr::io_signature::make(1, 1, static_cast<int>(grid.fft_len * sizeof(sample))),
                      {grid.period(), 1, sizeof(sample)}, {1, 1, grid.fft_len * sizeof(sample)}),
          d_format(grid), d_size(grid.fft_len), d_words(grid.sync_words.size()), d_last(last),
          d_cutter(grid, decimation, fft_of(grid.fft_len))
    {
        set_tag_propagation_policy(TPP_DONT);
    }

    // After a lock, the stock synchroniser's delay line has lost its delay, and triggers at random.
    bool start() override
    {
        if (nitems_read(0) == 0) {
            d_cutter.reset(std::exchange(d_has_run, true));
            d_row = 0;
            d_has_ended = false;
        }
        return roomy_block::start();
    }

    // A frame ends with a trigger's lack, and the triggers come last.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const bool is_busy = d_frame || d_has_more;
        const bool wants_samples = d_cutter.lead() == 0 || input_done(*this, 1);
        required[0] = !is_busy && wants_samples && !input_done(*this, 0) ? 1 : 0;
        required[1] = !is_busy && !wants_samples ? 1 : 0;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        // The scheduler passes an end back only through full buffers, which silence never fills.
        if (const gr::block_sptr last = d_last.lock(); last && input_done(*last))
            return WORK_DONE;
        if (!d_frame && !d_has_more)
            take(ninput_items, input_items);
        if (!d_frame) {
            d_frame = d_cutter.next(d_has_ended);
            d_has_more = d_frame.has_value();
        }
        if (!d_frame)
            return d_has_ended ? WORK_DONE : 0;
        const size_t rows = d_frame->rows.size() / d_size;
        const size_t count = std::min<size_t>(noutput_items, rows - d_row);
        std::copy_n(d_frame->rows.data() + d_row * d_size, count * d_size,
                    static_cast<sample*>(output_items[0]));
        tag(count, rows);
        if ((d_row += count) == rows) {
            d_frame.reset();
            d_row = 0;
        }
        return static_cast<int>(count);
    }

private:
    void take(const gr_vector_int& offered, const gr_vector_const_void_star& in)
    {
        d_has_ended =
            input_ends_with(*this, offered[0], 0) && input_ends_with(*this, offered[1], 1);
        d_cutter.add_samples(static_cast<const sample*>(in[0]), offered[0]);
        d_cutter.add_triggers(static_cast<const uint8_t*>(in[1]), offered[1]);
        consume(0, offered[0]);
        consume(1, offered[1]);
    }

    void tag(size_t count, size_t rows)
    {
        const ofdm_header& header = d_frame->header;
        const uint64_t first = nitems_written(0) - d_row;
        if (d_row == 0 && count > 0) {
            d_header_symbols = d_format.header_symbols(header);
            add_item_tag(0, first, d_keys.length, pmt::from_long(static_cast<long>(rows)));
            add_item_tag(0, first, d_keys.header,
                         pmt::make_tuple(pmt::from_uint64(header.packed()),
                                         pmt::from_uint64(d_frame->first_sample),
                                         pmt::from_double(d_frame->frequency)));
        }
        const size_t carriers = d_format.carriers();
        for (size_t row = std::max(d_row, d_words); row < d_row + count; ++row) {
            const size_t own = row - d_words;
            if (own < d_format.header_rows())
                add_item_tag(0, first + row, d_keys.known,
                             pmt::init_c32vector(carriers, &d_header_symbols[own * carriers]));
            else if (d_format.is_training(own, header.data_rows))
                add_item_tag(0, first + row, d_keys.known,
                             pmt::init_c32vector(carriers, d_format.training_symbols(header, own)));
        }
    }

    const ofdm_format d_format;
    const size_t d_size;
    const size_t d_words;
    const std::weak_ptr<gr::block> d_last;
    ofdm_keys d_keys;
    frame_cutter d_cutter;
    std::optional<frame_cutter::frame> d_frame;
    std::vector<sample> d_header_symbols;
    size_t d_row = 0;        // the next of that frame
    bool d_has_more = false; // perhaps another frame, without more input
    bool d_has_ended = false;
    bool d_has_run = false;
};

} // namespace

gr::block_sptr ofdm_cutter(const ofdm_grid& grid, size_t decimation, const gr::block_sptr& last)
{
    if (decimation == 0 || decimation > grid.fft_len)
        throw std::invalid_argument("decimation must be from 1 to fft_len");
    grid.check();
    return gnuradio::make_block_sptr<cutter_block>(grid, decimation, last);
}

} // namespace gr::shaping
