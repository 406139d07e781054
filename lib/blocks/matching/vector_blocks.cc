// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/vector_blocks.h>

#include "blocks/support/reporter.h"
#include "blocks/support/switchboard.h"

#include <gnuradio/io_signature.h>
#include <unistd.h>

#include <array>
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

gr::io_signature::sptr vectors_of(size_t size)
{
    return gr::io_signature::make(1, 1, static_cast<int>(size));
}

template <class Block, bool Matching>
class vector_block final : public reporting<Block>
{
public:
    vector_block(const std::string& name, codec design, size_t in_size, size_t out_size)
        : gr::sync_block(name, vectors_of(in_size), vectors_of(out_size)),
          d_codec(std::move(design)), d_sizes(d_codec.m(), d_codec.n()),
          d_board(Matching ? stage::matching : stage::dematching, this->d_logger)
    {
    }

    void set_design(const codec& design, const std::string& name) override
    {
        if (std::pair(design.m(), design.n()) != d_sizes)
            throw std::invalid_argument(
                "a vector block's m and n cannot change; keep m=" + std::to_string(d_sizes.first) +
                " and n=" + std::to_string(d_sizes.second) + ", or use the stream blocks");
        d_board.offer({name}, design, this->detail() != nullptr);
    }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        auto* out = static_cast<uint8_t*>(output_items[0]);
        const uint64_t written = this->nitems_written(0);
        const int most = std::min<int>(noutput_items, d_outcome.size());
        this->get_tags_in_window(d_switches, 0, 0, most, switch_key());
        const size_t blocks = d_board.advance(
            d_switches, written, most, 1, [this](const codec& next) { d_codec = next; },
            [&](const pmt::pmt_t& names) { this->add_item_tag(0, written, switch_key(), names); });
        if constexpr (Matching)
            d_codec.encode(in, {}, blocks, out, d_outcome.data());
        else
            d_codec.decode(in, blocks, out, {}, d_outcome.data());
        for (size_t i = 0; i < blocks; ++i)
            this->d_report.count(d_outcome[i], written + i);
        return static_cast<int>(blocks);
    }

private:
    codec d_codec;
    const std::pair<size_t, size_t> d_sizes;
    switchboard<codec> d_board;
    std::vector<gr::tag_t> d_switches;
    std::array<status, 4096> d_outcome{};
};

} // namespace

matcher_vbb::sptr matcher_vbb::make(const codec& design)
{
    refuse_large_buffers(design, "matcher");
    return gnuradio::make_block_sptr<vector_block<matcher_vbb, true>>("matcher_vbb", design,
                                                                      design.m(), design.n());
}

dematcher_vbb::sptr dematcher_vbb::make(const codec& design)
{
    refuse_large_buffers(design, "dematcher");
    return gnuradio::make_block_sptr<vector_block<dematcher_vbb, false>>("dematcher_vbb", design,
                                                                         design.n(), design.m());
}

} // namespace gr::shaping
