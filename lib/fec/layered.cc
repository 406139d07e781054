// SPDX-License-Identifier: GPL-3.0-or-later
// Lays a graph out in the lanes.
#include "fec/layered.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t width = layered_decoder::width;

size_t whole_steps(size_t lanes)
{
    return (lanes + width - 1) / width * width;
}

// The fewest that use four fifths of the lanes, since a single frame pays for all slots. A group
// must span two steps, or a store would need a mirror at both ends.
size_t slots_for(size_t lifting)
{
    size_t slots = 1;
    for (; slots < width; slots *= 2) {
        const size_t lanes = lifting * slots;
        if (lanes >= 2 * width && 5 * lanes >= 4 * whole_steps(lanes))
            break;
    }
    return slots;
}

void add_to_runs(std::vector<layered_decoder::run>& runs, int32_t belief, int32_t item,
                 int32_t slots)
{
    if (!runs.empty() && belief == runs.back().belief + runs.back().count * slots) {
        layered_decoder::run& last = runs.back();
        if (last.count == 1)
            last.item_step = item - last.item;
        if (item == last.item + last.count * last.item_step) {
            ++last.count;
            return;
        }
    }
    runs.push_back({belief, item, 1, 1});
}

void add_steps(layered_decoder& decoder, const std::vector<graph::edge>& edges)
{
    using place = layered_decoder::place;
    std::vector<place>& places = decoder.places;
    const size_t lanes = decoder.group_lanes();
    for (size_t lane = 0; lane < lanes; lane += width) {
        const size_t first = places.size();
        for (const auto [group, shift] : edges) {
            const size_t turned = (lane + shift * decoder.slots) % lanes;
            const auto at =
                static_cast<int32_t>(decoder.belief_of(group * decoder.lifting) + turned);
            int32_t mirror = at;
            if (decoder.is_mirrored() && turned < width)
                mirror += static_cast<int32_t>(lanes);
            else if (turned + width > lanes)
                mirror -= static_cast<int32_t>(lanes);
            places.push_back({at, mirror});
        }
        const auto mirrored = std::stable_partition(places.begin() + first, places.end(),
                                                    [](place p) { return p.at == p.mirror; });
        decoder.steps.push_back({static_cast<uint8_t>(edges.size()),
                                 static_cast<uint8_t>(mirrored - places.begin() - first),
                                 static_cast<uint8_t>(std::min(width, lanes - lane))});
    }
}

} // namespace

layered_decoder::layered_decoder(const graph& code, const word_layout& words)
    : layout(words), lifting(code.lifting), groups(code.groups), checks(code.checks()),
      slots(slots_for(lifting)),
      stride(is_mirrored() ? whole_steps(group_lanes() + 2 * width) : group_lanes())
{
    for (const auto& edges : code.layers)
        add_steps(*this, edges);
    if (code.has_void_edge)
        void_edge = steps[0].degree - 1;
    for (size_t node = 0; node < code.nodes(); ++node)
        add_to_runs(inputs, belief_of(node), layout.sources[node], slots);
    for (size_t bit = 0; bit < layout.k(); ++bit)
        add_to_runs(outputs, belief_of(layout.data[bit]), bit, slots);

    // The more bits a check has, the more those beyond the third weigh. Tuned against sum-product.
    const size_t degree = places.size() / steps.size();
    bias = degree <= 5 ? 1 : degree <= sparse_degree ? 2 : 3;
    for (size_t x = 0; x + 1 < correction.size(); ++x)
        correction[x] = static_cast<uint8_t>(
            std::lround(scale * std::log1p(std::exp(-static_cast<double>(x) / scale))));
}

} // namespace gr::shaping
