// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/graph.h"

#include <algorithm>
#include <array>
#include <set>
#include <stdexcept>

namespace gr::shaping
{

graph::graph(size_t n, const std::vector<std::vector<size_t>>& addresses)
    : n(n), k(addresses.size() * lanes)
{
    if (n % lanes != 0 || n > 64800 || k == 0 || k + 2 * lanes > n)
        throw std::invalid_argument("n must be a multiple of 360 up to 64800, with room for 360 "
                                    "bits for each row of addresses and 720 parity bits");
    const size_t q = (n - k) / lanes;
    layers.resize(q);
    for (size_t group = 0; group < addresses.size(); ++group) {
        const std::set<size_t> row(addresses[group].begin(), addresses[group].end());
        if (row.empty() || row.size() != addresses[group].size() || *row.rbegin() >= n - k)
            throw std::invalid_argument("each row of addresses must hold distinct checks");
        for (const size_t check : row)
            layers[check % q].push_back({group, (lanes - check / q) % lanes});
    }
    for (size_t layer = 0; layer < q; ++layer) {
        if (layers[layer].empty() || layers[layer].size() + 2 > max_degree)
            throw std::invalid_argument("addresses must give each check 1 to 62 data bits");
        layers[layer].push_back({data_groups() + layer, 0});
        layers[layer].push_back({data_groups() + (layer + q - 1) % q, layer == 0 ? lanes - 1 : 0});
    }
}

// A parity bit is the sum of the data bits of all checks up to its own: first down the layers for
// all lanes at once, then across the lanes.
void add_parity(const graph& code, uint8_t* word)
{
    constexpr size_t lanes = graph::lanes;
    const size_t q = code.layers.size();
    uint8_t* parity = word + code.k;
    std::array<uint8_t, lanes> sum{};
    for (size_t layer = 0; layer < q; ++layer) {
        const auto& edges = code.layers[layer];
        for (size_t i = 0; i + 2 < edges.size(); ++i) {
            const uint8_t* bits = word + edges[i].group * lanes;
            std::array<uint8_t, lanes> turned;
            std::rotate_copy(bits, bits + edges[i].shift, bits + lanes, turned.begin());
            for (size_t lane = 0; lane < lanes; ++lane)
                sum[lane] ^= turned[lane];
        }
        for (size_t lane = 0; lane < lanes; ++lane)
            parity[lane * q + layer] = sum[lane];
    }
    uint8_t before = 0;
    for (size_t lane = 0; lane < lanes; before ^= sum[lane++])
        for (size_t layer = 0; layer < q; ++layer)
            parity[lane * q + layer] ^= before;
}

} // namespace gr::shaping
