// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/dvbs2.h"

#include "description.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <set>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr size_t lanes = 360;
constexpr size_t max_data_bits = 62; // in a check

graph graph_of(size_t n, const dvbs2_code::address_table& addresses)
{
    const size_t data_groups = addresses.size();
    const size_t k = data_groups * lanes;
    if (n % lanes != 0 || n > 64800 || k == 0 || k + 2 * lanes > n)
        throw std::invalid_argument("n must be a multiple of 360 up to 64800, with room for 360 "
                                    "bits for each row of addresses and 720 parity bits");
    const size_t q = (n - k) / lanes;
    std::vector<std::vector<graph::edge>> layers(q);
    for (size_t group = 0; group < data_groups; ++group) {
        const std::set<size_t> row(addresses[group].begin(), addresses[group].end());
        if (row.empty() || row.size() != addresses[group].size() || *row.rbegin() >= n - k)
            throw std::invalid_argument("each row of addresses must hold distinct checks");
        for (const size_t check : row)
            layers[check % q].push_back({group, (lanes - check / q) % lanes});
    }
    for (size_t layer = 0; layer < q; ++layer) {
        if (layers[layer].empty() || layers[layer].size() > max_data_bits)
            throw std::invalid_argument("addresses must give each check 1 to 62 data bits");
        layers[layer].push_back({data_groups + layer, 0});
        layers[layer].push_back({data_groups + (layer + q - 1) % q, layer == 0 ? lanes - 1 : 0});
    }
    return {lanes, n / lanes, layers, true};
}

} // namespace

dvbs2_code::dvbs2_code(size_t n, const address_table& addresses) : d_addresses(addresses)
{
    checks = graph_of(n, addresses);
    const size_t k = addresses.size() * lanes;
    const size_t q = checks.layers.size();
    node_list data(k);
    std::iota(data.begin(), data.end(), 0);
    node_list sent = data;
    for (size_t parity = 0; parity < n - k; ++parity)
        sent.push_back(k + (parity % q) * lanes + parity / q);
    layout = word_layout(n, sent, data, {});
}

tables dvbs2_code::description() const
{
    std::vector<int64_t> sizes, addresses;
    for (const std::vector<size_t>& row : d_addresses) {
        sizes.push_back(static_cast<int64_t>(row.size()));
        addresses.insert(addresses.end(), row.begin(), row.end());
    }
    const std::vector<int64_t> length = {static_cast<int64_t>(layout.n())};
    return {"ldpc", {{"code_n", length}, {"code_rows", sizes}, {"code_addresses", addresses}}};
}

dvbs2_code::address_table dvbs2_code::addresses_in(const tables& description)
{
    const std::vector<size_t> addresses = sizes_in(description, "code_addresses");
    address_table rows;
    size_t used = 0;
    for (const size_t size : sizes_in(description, "code_rows")) {
        if (size > addresses.size() - used)
            throw std::invalid_argument("table 'code_addresses' is too short");
        rows.emplace_back(addresses.begin() + used, addresses.begin() + used + size);
        used += size;
    }
    return rows;
}

// A parity bit is the sum of the data bits of all checks up to its own: first down the layers for
// all lanes at once, then across the lanes.
void dvbs2_code::encode(uint8_t* word) const
{
    const size_t q = checks.layers.size();
    uint8_t* parity = word + layout.k();
    std::array<uint8_t, lanes> sum{};
    for (size_t layer = 0; layer < q; ++layer) {
        const auto& edges = checks.layers[layer];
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
