// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/equaliser.h"

#include "blocks/ofdm/frame_gatherer.h"
#include "blocks/ofdm/keys.h"
#include "blocks/ofdm/roomy_block.h"
#include "blocks/support/input_end.h"
#include "blocks/support/reporter.h"

#include <gnuradio/io_signature.h>

namespace gr::shaping
{
namespace
{

constexpr size_t most_cells = size_t{1} << 23;

class equaliser_block final : public roomy_block
{
public:
    equaliser_block(const ofdm_grid& grid, const std::string& length_key)
        : roomy_block("ofdm_equaliser",
                      gr::io_signature::make(1, 1, static_cast<int>(grid.fft_len * sizeof(sample))),
                      gr::io_signature::makev(1, 2, {sizeof(sample), sizeof(float)}),
                      {1, 1, grid.fft_len * sizeof(sample)},
                      {grid.data_carriers.size(), 1, sizeof(sample)}),
          d_grid(grid), d_length_key(pmt::mp(length_key)), d_equaliser(grid),
          d_frames(d_length_key, most_cells / grid.fft_len), d_report(*this, d_logger)
    {
        set_tag_propagation_policy(TPP_DONT);
        message_port_register_out(d_snr_port);
    }

    // A restart brings new buffers, so a frame that was under way goes out again from its start.
    bool start() override
    {
        if (nitems_written(0) == 0 && has_output())
            d_next = 0;
        return roomy_block::start();
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = has_output() || input_done(*this) ? 0 : 1;
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (!has_output() && !take(static_cast<const sample*>(input_items[0]), ninput_items[0]))
            return WORK_DONE;
        if (d_next == 0 && has_output())
            tag(output_items.size());
        const size_t count = std::min<size_t>(noutput_items, d_result.symbols.size() - d_next);
        std::copy_n(d_result.symbols.data() + d_next, count, static_cast<sample*>(output_items[0]));
        if (output_items.size() > 1)
            std::copy_n(d_result.variances.data() + d_next, count,
                        static_cast<float*>(output_items[1]));
        d_next += count;
        return static_cast<int>(count);
    }

private:
    bool has_output() const { return d_next < d_result.symbols.size(); }

    // False if the input has ended.
    bool take(const sample* in, int offered)
    {
        if (offered == 0) {
            if (!input_ends_with(*this, 0))
                return true;
            const bool was_open = d_frames.close();
            if (was_open)
                equalise();
            return was_open;
        }
        const frame_gatherer::piece piece = d_frames.next(*this, offered);
        if (piece.is_stray)
            d_report.log("stray", "OFDM symbols were dropped, as no tag " +
                                      pmt::symbol_to_string(d_length_key) +
                                      " begins a frame of up to 2^23 values with them");
        else
            d_rows.insert(d_rows.end(), in, in + piece.count * d_grid.fft_len);
        if (piece.ends)
            equalise();
        consume_each(static_cast<int>(piece.count));
        return true;
    }

    void equalise()
    {
        std::map<size_t, ofdm_grid::row> known;
        d_tags.clear();
        for (const gr::tag_t& tag : d_frames.tags) {
            if (!pmt::eq(tag.key, d_keys.known))
                d_tags.push_back(tag);
            else if (is_row(tag.value))
                known[tag.offset] = pmt::c32vector_elements(tag.value);
            else
                d_report.log("known", "a tag shaping_known was ignored; it needs a complex symbol "
                                      "other than 0 for each occupied carrier");
        }
        d_equaliser.run(d_rows, known, d_result);
        d_rows.clear();
        d_next = 0;
        if (!has_output()) {
            d_report.log("short", "a frame has no data; it must begin with its sync words");
            return;
        }
        for (gr::tag_t& tag : d_tags) { // to the first symbol of its row, or of the next with data
            const size_t row = std::max<size_t>(tag.offset, d_grid.sync_words.size());
            const size_t before =
                std::distance(known.lower_bound(d_grid.sync_words.size()), known.lower_bound(row));
            tag.offset =
                std::min((row - d_grid.sync_words.size() - before) * d_grid.data_carriers.size(),
                         d_result.symbols.size() - 1);
        }
        d_snr = pmt::dict_add(pmt::make_dict(), pmt::mp("carrier_snr_db"),
                              pmt::init_f32vector(d_result.snr_db.size(), d_result.snr_db));
        d_snr = pmt::dict_add(d_snr, pmt::mp("clock_ppm"), pmt::from_double(d_result.clock_ppm));
        message_port_pub(d_snr_port, d_snr);
    }

    bool is_row(const pmt::pmt_t& value) const
    {
        if (!pmt::is_c32vector(value) || pmt::length(value) != d_grid.data_carriers.size())
            return false;
        const ofdm_grid::row symbols = pmt::c32vector_elements(value);
        return std::all_of(symbols.begin(), symbols.end(), is_symbol);
    }

    void tag(size_t outputs)
    {
        const pmt::pmt_t length = pmt::from_long(static_cast<long>(d_result.symbols.size()));
        for (size_t port = 0; port < outputs; ++port)
            add_item_tag(port, nitems_written(port), d_length_key, length);
        add_item_tag(0, nitems_written(0), d_keys.snr, d_snr);
        for (const gr::tag_t& own : d_tags)
            add_item_tag(0, nitems_written(0) + own.offset, own.key, own.value, own.srcid);
    }

    const ofdm_grid d_grid;
    const pmt::pmt_t d_length_key;
    const pmt::pmt_t d_snr_port = pmt::mp("snr");
    ofdm_keys d_keys;
    frame_equaliser d_equaliser;
    frame_gatherer d_frames;
    reporter d_report;
    std::vector<sample> d_rows;
    frame_equaliser::result d_result;
    std::vector<gr::tag_t> d_tags;
    pmt::pmt_t d_snr;
    size_t d_next = 0;
};

} // namespace

gr::block_sptr ofdm_equaliser(const ofdm_grid& grid, const std::string& length_key)
{
    grid.check();
    return gnuradio::make_block_sptr<equaliser_block>(grid, length_key);
}

} // namespace gr::shaping
