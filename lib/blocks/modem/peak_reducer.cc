// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/peak_reducer.h>

#include "dsp/peak_reduction.h"

#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::shaping
{
namespace
{

class reducer_block final : public peak_reducer_cc
{
public:
    reducer_block(float level, double sps)
        : gr::sync_block("peak_reducer_cc", gr::io_signature::make(1, 1, sizeof(sample)),
                         gr::io_signature::make(1, 1, sizeof(sample))),
          d_reducer(sps)
    {
        set_level(level);
        set_tag_propagation_policy(TPP_DONT);
    }

    void set_level(float level) override
    {
        if (!(level >= 1e-9F && level <= 1e9F))
            throw std::invalid_argument(
                "level must be a size from 1e-9 to 1e9, such as 1.4 times the RMS");
        d_level = level;
    }

    size_t delay() const override { return d_reducer.delay(); }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        d_reducer.apply(static_cast<const sample*>(input_items[0]), noutput_items, d_level,
                        static_cast<sample*>(output_items[0]));
        get_tags_in_window(d_tags, 0, 0, noutput_items);
        for (gr::tag_t& tag : d_tags) {
            tag.offset += delay();
            add_item_tag(0, tag);
        }
        return noutput_items;
    }

private:
    sample_reducer d_reducer;
    std::atomic<float> d_level{1};
    std::vector<gr::tag_t> d_tags;
};

} // namespace

peak_reducer_cc::sptr peak_reducer_cc::make(float level, double sps)
{
    if (!(sps >= 1.5 && sps <= 64))
        throw std::invalid_argument("sps must be a number from 1.5 to 64");
    return gnuradio::make_block_sptr<reducer_block>(level, sps);
}

} // namespace gr::shaping
