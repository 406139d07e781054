// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/ldpc.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <vector>

namespace gr::shaping
{

/// An order of items: the i-th is the one at places[i]. No places stand for the given order.
class reordering
{
public:
    reordering() = default;
    explicit reordering(std::vector<uint32_t> places);

    bool changes_nothing() const { return d_places.empty() && d_runs.empty(); }

    template <class Item>
    void apply(const Item* __restrict given, Item* __restrict ordered) const
    {
        for (const uint32_t place : d_places)
            *ordered++ = given[place];
        for (const run& one : d_runs)
            ordered = std::copy_n(given + one.first, one.count, ordered);
    }

    template <class Item>
    void undo(const Item* __restrict ordered, Item* __restrict given) const
    {
        for (const uint32_t place : d_places)
            given[place] = *ordered++;
        for (const run& one : d_runs) {
            std::copy_n(ordered, one.count, given + one.first);
            ordered += one.count;
        }
    }

private:
    struct run {
        uint32_t first;
        uint32_t count;
    };

    std::vector<uint32_t> d_places;
    std::vector<run> d_runs; // in their place, where the places mostly follow each other
};

/// Makes any code look like one whose words begin with their data, where the amplitudes go.
struct arrangement {
    /// A level that says nothing would erase a long run of the word, which no check can fill in.
    /// Spreading scatters the positions with data and the others, apart or together.
    enum class spreading { none, apart, together };

    arrangement(const ldpc& code, spreading how);

    /// For a word in an order of its own. Given `sent_data`, `places` tells where each bit is in a
    /// word that begins with its data. The first `fixed` are data, and begin the data too.
    arrangement(const ldpc& code, const std::function<std::vector<uint32_t>(size_t)>& places,
                size_t fixed);

    size_t sent_data = 0; ///< the data bits that a word holds
    reordering data;      ///< those, as the word has them, and then the ones never sent
    reordering word;      ///< their positions, and then all others
};

} // namespace gr::shaping
