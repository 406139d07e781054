// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/layered.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{

layered_decoder::layered_decoder(const graph& code)
    : data_groups(code.data_groups()), layers(code.layers.size())
{
    constexpr auto lanes = static_cast<int32_t>(graph::lanes);
    constexpr auto span = static_cast<int32_t>(width);
    for (const auto& edges : code.layers) {
        for (int32_t lane = 0; lane < lanes; lane += span) {
            const size_t first = places.size();
            for (const auto [group, shift] : edges) {
                const auto bit = static_cast<int32_t>((lane + shift) % lanes);
                const auto at = static_cast<int32_t>((group + 1) * stride + bit);
                places.push_back({at, at + (bit < span ? lanes : bit + span > lanes ? -lanes : 0)});
            }
            const auto mirrored = std::stable_partition(places.begin() + first, places.end(),
                                                        [](place p) { return p.at == p.mirror; });
            steps.push_back({static_cast<uint8_t>(edges.size()),
                             static_cast<uint8_t>(mirrored - places.begin() - first),
                             static_cast<uint8_t>(std::min(span, lanes - lane))});
        }
    }
    void_edge = steps[0].degree - 1;

    // The more bits a check has, the more those beyond the third weigh. Tuned against sum-product.
    const size_t degree = places.size() / steps.size();
    bias = degree <= 5 ? 1 : degree <= sparse_degree ? 2 : 3;
    for (size_t x = 0; x + 1 < correction.size(); ++x)
        correction[x] = static_cast<uint8_t>(
            std::lround(scale * std::log1p(std::exp(-static_cast<double>(x) / scale))));
}

} // namespace gr::shaping
