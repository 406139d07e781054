// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/level_blocks.h>

#include "blocks/support/switchboard.h"
#include "random.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::shaping
{
namespace
{

gr::io_signature::sptr symbol_ports(bool bipolar)
{
    return gr::io_signature::make(1, bipolar ? 2 : 1, 1);
}

gr::io_signature::sptr sample_port(bool complex)
{
    return gr::io_signature::make(1, 1, complex ? sizeof(gr_complex) : sizeof(float));
}

using values = std::vector<float>;

// Holds the levels or thresholds, which switch at any sample.
template <class Block>
class level_block : public Block
{
protected:
    level_block(values first, stage place, size_t most, const char* rule)
        : d_most(most), d_rule(rule), d_board(place, this->d_logger)
    {
        d_values = checked(std::move(first));
    }

    void offer(const values& next, const std::string& name)
    {
        d_board.offer({name}, checked(next), this->detail() != nullptr);
    }

    // How many of these input items, in whole steps, the present values hold for.
    int until_switch(int count, int step)
    {
        this->get_tags_in_window(d_switches, 0, 0, count, switch_key());
        return d_board.advance(
            d_switches, this->nitems_read(0), count, step,
            [this](const values& next) { d_values = next; },
            [this](const pmt::pmt_t& names) {
                this->add_item_tag(0, this->nitems_written(0), switch_key(), names);
            });
    }

    values d_values;

private:
    values checked(values given) const
    {
        if (given.empty() || given.size() > d_most)
            throw std::invalid_argument(d_rule);
        return given;
    }

    const size_t d_most;
    const char* d_rule;
    switchboard<values> d_board;
    std::vector<gr::tag_t> d_switches;
};

class mapper_block final : public level_block<level_mapper>
{
public:
    mapper_block(const std::vector<float>& levels, bool bipolar, bool complex)
        : gr::block("level_mapper", symbol_ports(bipolar), sample_port(complex)),
          level_block(levels, stage::mapping, 256,
                      "levels must hold 1 to 256 values, such as [0, 1]"),
          d_bipolar(bipolar), d_per_sample(complex ? 2 : 1)
    {
        set_relative_rate(1, d_per_sample);
    }

    void set_levels(const values& levels, const std::string& name) override { offer(levels, name); }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        std::fill(required.begin(), required.end(), noutput_items * d_per_sample);
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        auto* out = static_cast<float*>(output_items[0]);
        const int count = until_switch(noutput_items * d_per_sample, d_per_sample);
        std::array<float, 256> levels{};
        std::copy(d_values.begin(), d_values.end(), levels.begin());
        uint8_t highest = 0;
        for (int i = 0; i < count; ++i)
            highest = std::max(highest, in[i]);
        for (int i = 0; i < count; ++i)
            out[i] = levels[in[i]];
        if (highest >= d_values.size() && !std::exchange(d_warned, true))
            d_logger->warn("symbol {} has no level and is sent as 0; do the designs agree?",
                           highest);

        constexpr std::array<float, 2> factor = {1, -1};
        if (input_items.size() > 1) {
            const auto* signs = static_cast<const uint8_t*>(input_items[1]);
            for (int i = 0; i < count; ++i)
                out[i] *= factor[signs[i] & 1];
        } else if (d_bipolar) {
            const uint64_t first = nitems_read(0);
            for (int i = 0; i < count; ++i)
                out[i] *= factor[splitmix(1, first + i) >> 63];
        }
        consume_each(count);
        return count / d_per_sample;
    }

private:
    const bool d_bipolar;
    const int d_per_sample;
    bool d_warned = false;
};

class detector_block final : public level_block<level_detector>
{
public:
    detector_block(std::vector<float> thresholds, bool bipolar, bool complex)
        : gr::block("level_detector", sample_port(complex), symbol_ports(bipolar)),
          level_block(std::move(thresholds), stage::demapping, 255,
                      "thresholds must hold 1 to 255 values, such as [0.5]"),
          d_bipolar(bipolar), d_per_sample(complex ? 2 : 1)
    {
        set_relative_rate(d_per_sample, 1);
        set_output_multiple(d_per_sample);
    }

    void set_thresholds(const values& thresholds, const std::string& name) override
    {
        offer(thresholds, name);
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = noutput_items / d_per_sample;
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* __restrict in = static_cast<const float*>(input_items[0]);
        auto* __restrict out = static_cast<uint8_t*>(output_items[0]);
        const bool bipolar = d_bipolar;
        noutput_items = until_switch(noutput_items / d_per_sample, 1) * d_per_sample;
        std::fill_n(out, noutput_items, 0);
        for (const float threshold : d_values)
            for (int i = 0; i < noutput_items; ++i)
                out[i] += (bipolar ? std::abs(in[i]) : in[i]) > threshold;
        if (output_items.size() > 1)
            std::transform(in, in + noutput_items, static_cast<uint8_t*>(output_items[1]),
                           [](float sample) { return sample < 0; });
        consume_each(noutput_items / d_per_sample);
        return noutput_items;
    }

private:
    const bool d_bipolar;
    const int d_per_sample;
};

} // namespace

level_mapper::sptr level_mapper::make(const std::vector<float>& levels, bool bipolar, bool complex)
{
    return gnuradio::make_block_sptr<mapper_block>(levels, bipolar, complex);
}

level_detector::sptr level_detector::make(const std::vector<float>& thresholds, bool bipolar,
                                          bool complex)
{
    return gnuradio::make_block_sptr<detector_block>(thresholds, bipolar, complex);
}

} // namespace gr::shaping
