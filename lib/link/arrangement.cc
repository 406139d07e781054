// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arrangement.h"

#include <algorithm>
#include <numeric>

namespace gr::shaping
{
namespace
{

struct code_parts {
    explicit code_parts(const ldpc& code)
    {
        constexpr uint32_t parity = UINT32_MAX;
        std::vector<uint32_t> bit_at(code.n(), parity);
        for (uint32_t bit = 0; bit < code.k(); ++bit) {
            if (const std::optional<size_t> position = code.position_of(bit))
                bit_at[*position] = bit;
            else
                unsent.push_back(bit);
        }
        for (uint32_t position = 0; position < bit_at.size(); ++position) {
            if (bit_at[position] == parity) {
                others.push_back(position);
            } else {
                bits.push_back(bit_at[position]);
                positions.push_back(position);
            }
        }
    }

    std::vector<uint32_t> bits, positions; // of the data that a word holds, in its order
    std::vector<uint32_t> unsent, others;  // the other data bits, and the other positions
};

// Steps near the golden section keep neighbours far apart.
void spread(std::vector<uint32_t>& items)
{
    const std::vector<uint32_t> given = items;
    size_t step = given.size() * 618 / 1000;
    while (!given.empty() && std::gcd(step, given.size()) != 1)
        ++step;
    for (size_t i = 0; i < given.size(); ++i)
        items[i] = given[i * step % given.size()];
}

} // namespace

reordering::reordering(std::vector<uint32_t> places)
{
    if (std::is_sorted(places.begin(), places.end()))
        return;
    for (const uint32_t place : places) {
        if (d_runs.empty() || d_runs.back().first + d_runs.back().count != place)
            d_runs.push_back({place, 0});
        ++d_runs.back().count;
    }
    if (d_runs.size() > places.size() / 16) {
        d_runs = {};
        d_places = std::move(places);
    }
}

arrangement::arrangement(const ldpc& code, spreading how)
{
    auto [bits, positions, unsent, others] = code_parts(code);
    sent_data = bits.size();
    if (how == spreading::apart)
        for (std::vector<uint32_t>* items : {&bits, &positions, &others})
            spread(*items);
    bits.insert(bits.end(), unsent.begin(), unsent.end());
    positions.insert(positions.end(), others.begin(), others.end());
    if (how == spreading::together)
        spread(positions);
    data = reordering(std::move(bits));
    word = reordering(std::move(positions));
}

arrangement::arrangement(const ldpc& code,
                         const std::function<std::vector<uint32_t>(size_t)>& places, size_t fixed)
{
    auto [bits, positions, unsent, others] = code_parts(code);
    sent_data = bits.size();
    positions.insert(positions.end(), others.begin(), others.end());
    std::vector<uint32_t> own_bits, own_positions = places(sent_data);
    std::vector<bool> is_fixed(sent_data);
    for (size_t i = 0; i < fixed; ++i) {
        own_bits.push_back(bits[own_positions[i]]);
        is_fixed[own_positions[i]] = true;
    }
    for (size_t place = 0; place < sent_data; ++place)
        if (!is_fixed[place])
            own_bits.push_back(bits[place]);
    own_bits.insert(own_bits.end(), unsent.begin(), unsent.end());
    for (uint32_t& place : own_positions)
        place = positions[place];
    data = reordering(std::move(own_bits));
    word = reordering(std::move(own_positions));
}

} // namespace gr::shaping
