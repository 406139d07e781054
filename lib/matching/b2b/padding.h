// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/bits.h"
#include "matching/fields.h"
#include "random.h"

#include <algorithm>
#include <numeric>

namespace gr::shaping
{

/// Fills what a block's words leave free with symbols of the target distribution.
///
/// They are copied from a shuffled ring. The block's own bits pick the starting point, so padding
/// differs from block to block, needs no state, and lets the decoder check it.
class padding
{
public:
    padding(const tables& from, size_t alphabet, size_t m) : d_words(ceil_div(m, 64))
    {
        const auto counts = list_field(from, "padding", alphabet, alphabet, 0, ring_size);
        require(std::accumulate(counts.begin(), counts.end(), size_t{0}) == ring_size, "padding",
                "must sum to 65536");
        for (size_t symbol = 0; symbol < alphabet; ++symbol)
            d_ring.insert(d_ring.end(), counts[symbol], static_cast<uint8_t>(symbol));
        const uint64_t seed = seed_field(from) + (uint64_t{1} << 32);
        for (size_t i = ring_size - 1; i > 0; --i)
            std::swap(d_ring[i], d_ring[splitmix(seed, i) % (i + 1)]);
    }

    void write(const uint8_t* bits, uint8_t* out, size_t count) const
    {
        for (size_t at = start(bits); count > 0; at = 0) {
            const size_t run = std::min(count, ring_size - at);
            out = std::copy_n(&d_ring[at], run, out);
            count -= run;
        }
    }

    bool matches(const uint8_t* bits, const uint8_t* in, size_t count) const
    {
        for (size_t at = start(bits); count > 0; at = 0) {
            const size_t run = std::min(count, ring_size - at);
            if (!std::equal(in, in + run, &d_ring[at]))
                return false;
            in += run;
            count -= run;
        }
        return true;
    }

private:
    static constexpr size_t ring_size = 65536;

    size_t start(const uint8_t* bits) const
    {
        uint64_t sum = 0;
        for (size_t i = 0; i < d_words; ++i)
            sum += load_little(bits + 8 * i);
        return splitmix(sum, 0) % ring_size;
    }

    size_t d_words;
    std::vector<uint8_t> d_ring;
};

} // namespace gr::shaping
