// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/arrangement.h"

#include <algorithm>

namespace gr::shaping
{

reordering::reordering(std::vector<uint32_t> places)
{
    if (!std::is_sorted(places.begin(), places.end()))
        d_places = std::move(places);
}

arrangement::arrangement(const ldpc& code)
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
    bits.insert(bits.end(), unsent.begin(), unsent.end());
    positions.insert(positions.end(), others.begin(), others.end());
    data = reordering(std::move(bits));
    word = reordering(std::move(positions));
}

} // namespace gr::shaping
