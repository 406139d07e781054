// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arrangement.h"

#include <algorithm>
#include <numeric>

namespace gr::shaping
{
namespace
{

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
    if (!std::is_sorted(places.begin(), places.end()))
        d_places = std::move(places);
}

arrangement::arrangement(const ldpc& code, spreading how)
{
    constexpr uint32_t parity = UINT32_MAX;
    std::vector<uint32_t> bit_at(code.n(), parity), unsent;
    for (uint32_t bit = 0; bit < code.k(); ++bit) {
        if (const std::optional<size_t> position = code.position_of(bit))
            bit_at[*position] = bit;
        else
            unsent.push_back(bit);
    }
    std::vector<uint32_t> bits, positions, others;
    for (uint32_t position = 0; position < bit_at.size(); ++position) {
        if (bit_at[position] == parity) {
            others.push_back(position);
        } else {
            bits.push_back(bit_at[position]);
            positions.push_back(position);
        }
    }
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

} // namespace gr::shaping
