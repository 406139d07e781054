// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/word_layout.h"

#include <cmath>
#include <utility>

namespace gr::shaping
{

word_layout::word_layout(size_t nodes, node_list sent_nodes, node_list data_nodes,
                         node_list zero_nodes)
    : sent(std::move(sent_nodes)), data(std::move(data_nodes)), zeros(std::move(zero_nodes)),
      sources(nodes, erased())
{
    for (uint32_t position = 0; position < n(); ++position) {
        if (sources[sent[position]] == erased())
            sources[sent[position]] = position;
        else
            repeats.push_back(position);
    }
    for (const uint32_t node : zeros)
        sources[node] = known_zero();
}

const float* word_layout::combined(const float* llr) const
{
    if (repeats.empty())
        return llr;
    thread_local std::vector<float> sums;
    sums.assign(llr, llr + n());
    const auto number = [](float value) { return std::isnan(value) ? 0 : value; };
    for (const uint32_t position : repeats) {
        float& sum = sums[sources[sent[position]]];
        sum = number(sum) + number(llr[position]);
    }
    return sums.data();
}

} // namespace gr::shaping
