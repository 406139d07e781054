// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/level_blocks.h>

#include "blocks/matching/level_tracker.h"
#include "blocks/support/input_end.h"
#include "blocks/tags/keys.h"
#include "blocks/tags/places.h"
#include "random.h"

#include <gnuradio/io_signature.h>
#include <gnuradio/shaping/levels.h>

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

using values = level_tracker::values;

const values& checked_levels(const values& levels)
{
    if (levels.empty() || levels.size() > 256)
        throw std::invalid_argument("levels must hold 1 to 256 values, such as [0, 1]");
    return levels;
}

const values& checked_thresholds(const values& thresholds)
{
    if (thresholds.empty() || thresholds.size() > 255)
        throw std::invalid_argument("thresholds must hold 1 to 255 values, such as [0.5]");
    return thresholds;
}

// The levels that a distribution gives.
using level_rule = level_tracker::rule;

level_rule usual_levels(bool bipolar, bool complex)
{
    return [=](const auto& shares) { return shaped_levels(shares, bipolar, complex); };
}

level_rule own_levels(const std::vector<double>& levels)
{
    const auto fails_to_rise = [](double low, double high) {
        return !(low < high && std::isfinite(high - low));
    };
    if (levels.size() < 2 || levels.size() > 256 ||
        std::adjacent_find(levels.begin(), levels.end(), fails_to_rise) != levels.end())
        throw std::invalid_argument("levels must be 2 to 256 rising values, such as [0, 1, 2.2]");
    return [levels](const auto& shares) { return scaled_levels(levels, shares); };
}

// What both blocks share. Positions count symbols.
template <class Block>
class level_block : public Block
{
public:
    void set_distribution(const std::vector<double>& distribution, const std::string& name) override
    {
        d_tracker.give(distribution, name);
    }

    bool start() override
    {
        d_tracker.restart();
        return true;
    }

protected:
    level_block(const values& first, level_tracker::rule derive, bool bipolar, bool complex)
        : d_tracker(first, std::move(derive), this->d_logger), d_bipolar(bipolar),
          d_per_sample(complex ? 2 : 1)
    {
        this->set_tag_propagation_policy(gr::block::TPP_DONT);
    }

    // Calls convert(first, count) for each stretch of the next symbols that has one design.
    template <class Convert>
    void each_stretch(uint64_t position, size_t symbols, Convert convert)
    {
        for (size_t first = 0; first < symbols;) {
            const size_t count = d_tracker.arrive(position + first, symbols - first);
            convert(first, count);
            if (d_tracker.is_lost()) {
                const pmt::pmt_t name = pmt::mp(to_string(status::mismatch));
                pass_on(tag_at(position + first, keys().error, name, this->alias_pmt()));
                pass_on(tag_at(position + first, keys().spoiled, pmt::from_uint64(count)));
            }
            first += count;
        }
    }

    // Its offset, and the lengths in shaping_spoiled and shaping_gap, count symbols.
    virtual void pass_on(gr::tag_t tag) = 0;

    level_tracker d_tracker;
    const bool d_bipolar;
    const size_t d_per_sample;
    std::vector<gr::tag_t> d_tags;
};

bool has_length(const gr::tag_t& tag)
{
    return (tag.key == keys().spoiled || tag.key == keys().gap) && pmt::is_uint64(tag.value);
}

class mapper_block final : public level_block<level_mapper>
{
public:
    mapper_block(const values& levels, level_rule rule, bool bipolar, bool complex)
        : gr::block("level_mapper", symbol_ports(bipolar), sample_port(complex)),
          level_block(checked_levels(levels), std::move(rule), bipolar, complex)
    {
        set_relative_rate(1, d_per_sample);
    }

    void set_levels(const values& levels, const std::string& name) override
    {
        d_tracker.give(checked_levels(levels), name);
    }

    bool start() override
    {
        d_whole = false;
        return level_block::start();
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        const size_t symbols =
            input_ends_before(*this, d_per_sample) ? 1 : noutput_items * d_per_sample;
        std::fill(required.begin(), required.end(), static_cast<int>(symbols));
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const size_t offered = *std::min_element(ninput_items.begin(), ninput_items.end());
        const size_t samples = std::clamp<size_t>(offered / d_per_sample, 1, noutput_items);
        const size_t symbols = std::min(offered, samples * d_per_sample);
        read_tags(input_items.size(), symbols);
        auto* out = static_cast<float*>(output_items[0]);
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        each_stretch(nitems_read(0), symbols,
                     [&](size_t first, size_t count) { map(in + first, count, out + first); });
        if (d_bipolar)
            add_signs(input_items.size() > 1 ? input_items[1] : nullptr, symbols, out);
        consume_each(static_cast<int>(symbols));
        if (symbols >= d_per_sample)
            return static_cast<int>(samples);
        // The stream ends with half a sample.
        if (!d_whole) {
            d_logger->warn("the last symbol does not fill a sample, and is dropped");
            return WORK_DONE;
        }
        out[1] = d_tracker.current()[0];
        return 1;
    }

private:
    void read_tags(size_t ports, size_t symbols)
    {
        for (size_t port = 0; port < ports; ++port) {
            get_tags_in_window(d_tags, port, 0, symbols);
            for (const gr::tag_t& tag : d_tags) {
                d_whole |= tag.key == keys().end || tag.key == keys().packets;
                if (port == 0)
                    d_tracker.add(tag);
                if (port == 0 || !keys().names_design(tag.key))
                    pass_on(tag);
            }
        }
    }

    void pass_on(gr::tag_t tag) override
    {
        const uint64_t within = tag.offset % d_per_sample;
        if (has_length(tag))
            tag.value =
                pmt::from_uint64((within + pmt::to_uint64(tag.value) - 1) / d_per_sample + 1);
        else if (d_per_sample > 1)
            note_place(tag, {layer::code_word, within, 0});
        tag.offset /= d_per_sample;
        add_item_tag(0, tag);
    }

    void map(const uint8_t* in, size_t count, float* out)
    {
        std::array<float, 256> levels{};
        std::copy(d_tracker.current().begin(), d_tracker.current().end(), levels.begin());
        uint8_t highest = 0;
        for (size_t i = 0; i < count; ++i)
            highest = std::max(highest, in[i]);
        for (size_t i = 0; i < count; ++i)
            out[i] = levels[in[i]];
        if (highest >= d_tracker.current().size() && !std::exchange(d_warned, true))
            d_logger->warn("symbol {} has no level and is sent as 0; do the designs agree?",
                           highest);
    }

    void add_signs(const void* given, size_t count, float* out)
    {
        constexpr std::array<float, 2> factor = {1, -1};
        if (const auto* signs = static_cast<const uint8_t*>(given)) {
            for (size_t i = 0; i < count; ++i)
                out[i] *= factor[signs[i] & 1];
        } else {
            const uint64_t first = nitems_read(0);
            for (size_t i = 0; i < count; ++i)
                out[i] *= factor[splitmix(1, first + i) >> 63];
        }
    }

    bool d_warned = false;
    bool d_whole = false; // the stream is padded or has packets, so its last symbol counts
};

class detector_block final : public level_block<level_detector>
{
public:
    detector_block(const values& thresholds, const level_rule& levels, bool bipolar, bool complex)
        : gr::block("level_detector", sample_port(complex), symbol_ports(bipolar)),
          level_block(checked_thresholds(thresholds), rule_for(levels, 0), bipolar, complex),
          d_levels(levels)
    {
        set_relative_rate(d_per_sample, 1);
        set_output_multiple(static_cast<int>(d_per_sample));
    }

    void set_thresholds(const values& thresholds, const std::string& name) override
    {
        d_tracker.give(checked_thresholds(thresholds), name);
    }

    void set_noise_variance(double value) override
    {
        if (!std::isfinite(value) || value < 0)
            throw std::invalid_argument("noise_variance must be finite and not negative");
        d_tracker.set_rule(rule_for(d_levels, value / static_cast<double>(d_per_sample)));
    }

    void forecast(int noutput_items, gr_vector_int& required) override
    {
        required[0] = static_cast<int>(noutput_items / d_per_sample);
    }

    int general_work(int noutput_items, gr_vector_int& /*ninput_items*/,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const float*>(input_items[0]);
        auto* out = static_cast<uint8_t*>(output_items[0]);
        const size_t samples = noutput_items / d_per_sample;
        read_tags(samples);
        each_stretch(nitems_written(0), noutput_items,
                     [&](size_t first, size_t count) { decide(in + first, count, out + first); });
        if (output_items.size() > 1)
            std::transform(in, in + noutput_items, static_cast<uint8_t*>(output_items[1]),
                           [](float sample) { return sample < 0; });
        consume_each(static_cast<int>(samples));
        return noutput_items;
    }

private:
    static level_tracker::rule rule_for(const level_rule& levels, double variance)
    {
        return [=](const std::vector<double>& distribution) {
            return thresholds_between(levels(distribution), distribution, variance);
        };
    }

    void read_tags(size_t samples)
    {
        get_tags_in_window(d_tags, 0, 0, samples);
        for (gr::tag_t& tag : d_tags) {
            tag.offset *= d_per_sample;
            if (has_length(tag))
                tag.value = pmt::from_uint64(pmt::to_uint64(tag.value) * d_per_sample);
            else if (d_per_sample > 1)
                tag.offset +=
                    restore_place(tag, {layer::symbols, layer::code_word}).out.value_or(0) % 2;
            d_tracker.add(tag);
            pass_on(tag);
        }
    }

    void pass_on(gr::tag_t tag) override
    {
        add_item_tag(0, tag);
        if (detail()->noutputs() > 1 && !keys().names_design(tag.key))
            add_item_tag(1, tag);
    }

    void decide(const float* __restrict in, size_t count, uint8_t* __restrict out) const
    {
        const bool bipolar = d_bipolar;
        std::fill_n(out, count, 0);
        for (const float threshold : d_tracker.current())
            for (size_t i = 0; i < count; ++i)
                out[i] += (bipolar ? std::abs(in[i]) : in[i]) > threshold;
    }

    const level_rule d_levels;
};

} // namespace

level_mapper::sptr level_mapper::make(const std::vector<float>& levels, bool bipolar, bool complex)
{
    return gnuradio::make_block_sptr<mapper_block>(levels, usual_levels(bipolar, complex), bipolar,
                                                   complex);
}

level_mapper::sptr level_mapper::make_on(const std::vector<double>& levels)
{
    const values first(levels.begin(), levels.end());
    return gnuradio::make_block_sptr<mapper_block>(first, own_levels(levels), false, false);
}

level_detector::sptr level_detector::make(const std::vector<float>& thresholds, bool bipolar,
                                          bool complex)
{
    return gnuradio::make_block_sptr<detector_block>(thresholds, usual_levels(bipolar, complex),
                                                     bipolar, complex);
}

level_detector::sptr level_detector::make_on(const std::vector<double>& levels)
{
    const level_rule rule = own_levels(levels);
    const auto halfway = thresholds_between(levels, std::vector<double>(levels.size(), 1), 0);
    const values first(halfway.begin(), halfway.end());
    return gnuradio::make_block_sptr<detector_block>(first, rule, false, false);
}

} // namespace gr::shaping
