// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/symbol_counter.h>

#include <gnuradio/io_signature.h>

#include <array>
#include <mutex>

namespace gr::shaping
{
namespace
{

class counter_block final : public symbol_counter
{
public:
    counter_block()
        : gr::sync_block("symbol_counter", gr::io_signature::make(1, 1, 1),
                         gr::io_signature::make(0, 0, 0))
    {
    }

    std::vector<uint64_t> counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return {d_counts.begin(), d_counts.end()};
    }

    int work(int noutput_items, gr_vector_const_void_star& input_items,
             gr_vector_void_star& /*output_items*/) override
    {
        // Shaped symbols repeat, and one table would make each count wait for the last.
        std::array<std::array<uint32_t, 256>, 4> partial{};
        const auto* in = static_cast<const uint8_t*>(input_items[0]);
        for (int i = 0; i < noutput_items; ++i)
            ++partial[i & 3][in[i]];
        const std::lock_guard lock(d_mutex);
        for (const auto& table : partial)
            for (size_t value = 0; value < table.size(); ++value)
                d_counts[value] += table[value];
        return noutput_items;
    }

private:
    mutable std::mutex d_mutex;
    std::array<uint64_t, 256> d_counts{};
};

} // namespace

symbol_counter::sptr symbol_counter::make()
{
    return gnuradio::make_block_sptr<counter_block>();
}

} // namespace gr::shaping
