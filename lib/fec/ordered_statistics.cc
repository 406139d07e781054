// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/ordered_statistics.h"

#include "fec/sum_product.h"
#include "fec/word_search.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

// A search follows each of these iterations.
constexpr std::array searches = {1, 3, 6, 12, 20};
constexpr float memory = 0.7F; // the weight of the ranking so far, beside an iteration's beliefs

constexpr double least_odds = 4;        // of the likeliest word against all others
constexpr double hopeless_doubt = 1.15; // as a multiple of the parity bits

constexpr float max_llr = 40;

// What the channel says of each node. Known zeros are certain beyond any other.
std::vector<float> channel_values(const graph& code, const word_layout& layout, const float* llr)
{
    const float* ratios = layout.combined(llr);
    std::vector<float> values(code.nodes());
    for (size_t node = 0; node < values.size(); ++node) {
        const size_t source = layout.sources[node];
        if (source == layout.known_zero())
            values[node] = -word_search::certain;
        else if (source != layout.erased() && !std::isnan(ratios[source]))
            values[node] = std::clamp(ratios[source], -max_llr, max_llr);
    }
    return values;
}

// In nat.
struct doubts {
    double surprise = 0; // if every decision is right
    double mean = 0;     // the entropy
};

doubts doubts_about(const std::vector<float>& values)
{
    doubts sum;
    for (const float value : values) {
        const float odds = std::exp(-std::abs(value));
        const float surprise = std::log1p(odds);
        sum.surprise += surprise;
        sum.mean += surprise + std::abs(value) * odds / (1 + odds);
    }
    return sum;
}

} // namespace

bool suits_ordered_statistics(const graph& code)
{
    return code.checks() <= word_search::max_checks && code.nodes() <= word_search::max_nodes &&
           !code.has_void_edge;
}

decoding decode_ordered_statistics(const graph& code, const word_layout& layout, const float* llr,
                                   const ldpc::data_check& is_possible, uint8_t* bits)
{
    const std::vector<float> channel = channel_values(code, layout, llr);
    const doubts doubt = doubts_about(channel);
    const size_t free_nodes = code.nodes() - layout.zeros.size();
    const double parity = static_cast<double>(free_nodes - layout.k()) * std::log(2);
    if (doubt.mean > hopeless_doubt * parity)
        return {};

    word_search search(code, layout, channel);
    std::vector<float> ranking = channel;
    decoding result;
    follow_sum_product(code, layout, llr, [&](const std::vector<double>& beliefs) {
        for (size_t node = 0; node < ranking.size(); ++node) {
            const double odds = std::clamp(beliefs[node], 1e-30, 1e30);
            ranking[node] = memory * ranking[node] - std::log(static_cast<float>(odds));
        }
        if (std::binary_search(searches.begin(), searches.end(), ++result.iterations))
            search.around(ranking);
        return result.iterations < searches.back();
    });

    const word_search::word* best = nullptr;
    double others = std::exp(doubt.surprise - parity); // as a multiple of the decisions' likelihood
    for (const word_search::word& found : search.likeliest()) {
        if (is_possible && !is_possible(found.data.data()))
            continue;
        if (best == nullptr)
            best = &found;
        else
            others += std::exp(-double{found.cost});
    }
    if (best != nullptr) {
        std::copy(best->data.begin(), best->data.end(), bits);
        result.ok = std::exp(-double{best->cost}) > least_odds * others;
    }
    return result;
}

} // namespace gr::shaping
