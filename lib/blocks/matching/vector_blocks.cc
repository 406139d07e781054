// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/vector_blocks.h>

#include "blocks/support/blockwise.h"

#include <unistd.h>

#include <numeric>

namespace gr::shaping
{
namespace
{

constexpr size_t max_buffer_bytes = size_t{512} << 20;

// A buffer is a whole number both of items and of memory pages, and holds two items at least.
size_t buffer_bytes(size_t item)
{
    const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    return item * std::max<size_t>(page / std::gcd(item, page), 2);
}

void refuse_large_buffers(const codec& design, const std::string& name)
{
    const size_t bytes = buffer_bytes(design.m()) + buffer_bytes(design.n());
    if (bytes > max_buffer_bytes)
        throw std::invalid_argument(
            name + "_vbb: vectors of m=" + std::to_string(design.m()) +
            " and n=" + std::to_string(design.n()) + " need " + std::to_string(bytes >> 20) +
            " MB of buffers, and the limit is 512 MB; use the stream block " + name + "_bb");
}

setting setting_of(codec design, const design_facts& facts, bool matching, layer_counts sizes)
{
    if (facts.sizes.values != sizes.values)
        throw std::invalid_argument("a vector block's m and n cannot change; keep m=" +
                                    std::to_string(sizes[layer::payload]) +
                                    " and n=" + std::to_string(sizes[layer::data]) +
                                    ", or use the stream blocks");
    const side data{design.m(), design.m(), design.m()};
    const side symbols{design.n(), design.n(), design.n(), "symbols"};
    const auto convert = [design, matching](const batch& run) mutable {
        if (matching)
            design.encode(run.in, {}, run.blocks, run.out, run.outcome);
        else
            design.decode(run.in, run.blocks, run.out, {}, run.outcome);
    };
    const auto rebuild = [matching, sizes](const tables& description) {
        const codec other(description);
        return setting_of(other, facts_of(other, ""), matching, sizes);
    };
    return {facts, matching ? data : symbols, matching ? symbols : data, convert, rebuild};
}

template <class Block>
class vector_block final : public blockwise<Block>
{
public:
    vector_block(const std::string& name, const setting& first, step layers)
        : gr::sync_block(name, port_of(first.in), port_of(first.out)),
          blockwise<Block>(first, {layers, design_kind::matcher, "", ""}),
          d_matching(layers.sends()), d_sizes(first.facts.sizes)
    {
    }

    void set_design(const codec& design, const std::string& name,
                    const std::vector<double>& distribution) override
    {
        this->d_scheduling.give(
            setting_of(design, facts_of(design, name, distribution), d_matching, d_sizes));
    }

    // The public classes are sync blocks, but general_work() does it all.
    int work(int /*items*/, gr_vector_const_void_star& /*in*/,
             gr_vector_void_star& /*out*/) override
    {
        return gr::block::WORK_DONE;
    }

private:
    const bool d_matching;
    const layer_counts d_sizes;
};

template <class Block>
typename Block::sptr make_block(const std::string& name, const codec& design, step layers)
{
    refuse_large_buffers(design, name);
    const design_facts facts = facts_of(design, "");
    return gnuradio::make_block_sptr<vector_block<Block>>(
        name + "_vbb", setting_of(design, facts, layers.sends(), facts.sizes), layers);
}

} // namespace

matcher_vbb::sptr matcher_vbb::make(const codec& design)
{
    return make_block<matcher_vbb>("matcher", design, {layer::payload, layer::data});
}

dematcher_vbb::sptr dematcher_vbb::make(const codec& design)
{
    return make_block<dematcher_vbb>("dematcher", design, {layer::data, layer::payload});
}

} // namespace gr::shaping
