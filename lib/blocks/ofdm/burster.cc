// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ofdm/keys.h"
#include "blocks/support/input_end.h"

#include <gnuradio/io_signature.h>

#include <utility>

namespace gr::shaping
{
namespace
{

// The prefixer keeps tags in their places only if a whole frame fits in its buffers, so they are
// read from the rows before it.
class burster_block final : public gr::block
{
public:
    burster_block(const ofdm_grid& grid, size_t most_rows, float gain, size_t padding)
        : gr::block(
              "ofdm_burster",
              gr::io_signature::makev(
                  2, 2, {sizeof(gr_complex), static_cast<int>(grid.fft_len * sizeof(gr_complex))}),
              gr::io_signature::make(1, 1, sizeof(gr_complex))),
          d_period(static_cast<int>(grid.period())), d_end_rows(grid.sync_words.size() + 1),
          d_gain(gain), d_padding(padding), d_tail(8 * grid.period() + 2048)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_output_multiple(d_period);
        // The allocator writes a whole frame at once. GNU Radio sizes its buffer by this rate at
        // every start, and by a minimum that is set on the allocator only at the first.
        set_relative_rate(grid.period(), most_rows + grid.sync_words.size() + 2);
    }

    bool start() override
    {
        if (nitems_written(0) == 0) {
            d_skipped_rows = 0;
            d_in_burst = false;
        }
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required = d_zeros > 0 ? gr_vector_int{0, 0} : gr_vector_int{d_period, 1};
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        size_t rows = std::min({ninput_items[0] / d_period, ninput_items[1]});
        if (d_skipped_rows > 0 && rows > 0) {
            rows = std::min(rows, d_skipped_rows);
            d_skipped_rows -= rows;
            return taken(rows, 0);
        }
        // New data cuts the padding short, but not the tail, which lets a receiver's filters empty.
        if (d_zeros > 0 && (rows == 0 || d_zeros > d_padding))
            return pad(static_cast<gr_complex*>(output_items[0]), noutput_items);
        rows = std::min<size_t>(rows, noutput_items / d_period);
        get_tags_in_window(d_tags, 1, 0, rows, d_keys.burst_end);
        if (!d_tags.empty() && (rows = d_tags.front().offset - nitems_read(1)) == 0) {
            d_skipped_rows = d_end_rows - 1;
            d_zeros = d_in_burst ? d_tail + d_padding : 0;
            return taken(1, 0);
        }
        if (rows > 0 && !std::exchange(d_in_burst, true))
            mark("tx_sob", 0);
        d_zeros = 0;
        const auto* in = static_cast<const float*>(input_items[0]);
        auto* out = static_cast<float*>(output_items[0]);
        const float gain = d_gain;
        for (size_t i = 0, count = 2 * rows * d_period; i < count; ++i)
            out[i] = std::min(std::max(gain * in[i], -1.0F), 1.0F);
        return taken(rows, static_cast<int>(rows) * d_period);
    }

private:
    int taken(size_t rows, int made)
    {
        consume(0, static_cast<int>(rows) * d_period);
        consume(1, static_cast<int>(rows));
        return made;
    }

    int pad(gr_complex* out, size_t room)
    {
        const size_t count =
            std::min({room, d_zeros > d_padding ? d_zeros - d_padding : d_zeros, size_t{1} << 14});
        std::fill_n(out, count, 0);
        d_zeros -= count;
        d_in_burst = d_zeros > 0;
        if (!d_in_burst)
            mark("tx_eob", count - 1);
        return static_cast<int>(count);
    }

    void mark(const char* key, size_t index)
    {
        add_item_tag(0, nitems_written(0) + index, pmt::mp(key), pmt::PMT_T);
    }

    const int d_period;
    const size_t d_end_rows; // that the allocator makes of the frame which ends a burst
    const float d_gain;
    const size_t d_padding;
    const size_t d_tail;
    ofdm_keys d_keys;
    std::vector<gr::tag_t> d_tags;
    size_t d_skipped_rows = 0;
    size_t d_zeros = 0;
    bool d_in_burst = false;
};

} // namespace

gr::block_sptr ofdm_burster(const ofdm_grid& grid, size_t most_rows, float gain, size_t padding)
{
    grid.check();
    return gnuradio::make_block_sptr<burster_block>(grid, most_rows, gain, padding);
}

} // namespace gr::shaping
