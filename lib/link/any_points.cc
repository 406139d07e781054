// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/any_points.h"

#include "require.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace gr::shaping
{
namespace
{

constexpr size_t max_groups = 256;

void check(size_t word_bits, const link::point_plan& plan)
{
    const size_t bits = plan.order.size();
    std::vector<size_t> levels(bits);
    std::iota(levels.begin(), levels.end(), 0);
    require(bits >= 1 && bits <= any_points::max_label_bits && plan.sign_levels <= bits &&
                std::is_permutation(plan.order.begin(), plan.order.end(), levels.begin()),
            "order must list each of 1 to 12 bit levels once, as [2, 1, 0]");
    const std::set<size_t> labels(plan.labels.begin(), plan.labels.end());
    require(labels.size() >= 2 && labels.size() > (size_t{1} << (bits - 1)) &&
                labels.size() == plan.labels.size() && labels.size() == plan.points.size() &&
                (*labels.rbegin() >> bits) == 0,
            "each point needs a label of its own, of as few bits as that takes");
    for (const std::complex<double> point : plan.points)
        require(std::abs(point) < 1e100, "points must be finite");
    require(plan.shaped_symbols <= word_bits && plan.plain_symbols <= word_bits,
            "a frame must have no more symbols than its code word has bits");
    const std::vector<double>& shares = plan.distribution;
    require(shares.size() == plan.groups.size() && shares.size() <= max_groups &&
                shares.empty() == (plan.shaped_symbols == 0),
            "shaped symbols need up to 256 groups, and a probability for each");
    require(shares.empty() ||
                (*std::min_element(shares.begin(), shares.end()) >= 0 &&
                 std::abs(std::accumulate(shares.begin(), shares.end(), 0.0) - 1) < 1e-6),
            "distribution must hold probabilities that sum to 1");
}

// The least squared distance between points that do not coincide.
double least_distance(const std::vector<std::complex<double>>& points)
{
    double least = HUGE_VAL;
    for (size_t i = 0; i < points.size(); ++i) {
        for (size_t other = 0; other < i; ++other) {
            if (const double distance = std::norm(points[i] - points[other]); distance > 0)
                least = std::min(least, distance);
        }
    }
    return least;
}

// Each symbol's label, but for the bits in `skipped`.
const std::vector<uint16_t>& gather(const any_points::section& part, const uint8_t* word,
                                    size_t skipped)
{
    thread_local std::vector<uint16_t> labels;
    labels.assign(part.symbols, 0);
    uint16_t* __restrict out = labels.data();
    for (size_t bit = 0; bit < part.start.size(); ++bit) {
        if (((skipped >> bit) & 1) != 0)
            continue;
        const uint8_t* __restrict in = word + part.start[bit];
        for (size_t i = 0, count = part.symbols; i < count; ++i)
            out[i] = static_cast<uint16_t>(out[i] | ((in[i] & 1) << bit));
    }
    return labels;
}

} // namespace

any_points::any_points(size_t word_bits, const link::point_plan& plan) : d_word_bits(word_bits)
{
    check(word_bits, plan);
    indices = plan.shaped_symbols;
    symbols = plan.shaped_symbols + plan.plain_symbols;
    place_levels(plan);
    require(d_filled_bits >= word_bits && d_filled_bits <= 2 * word_bits,
            "the symbols must hold the code word, and at most twice");

    const size_t labels = size_t{1} << plan.order.size();
    d_group_of.assign(labels, static_cast<uint8_t>(plan.groups.size())); // which no matcher takes
    for (const size_t label : plan.groups) {
        require(label < labels && (label & d_sign_mask) == 0 &&
                    std::count(plan.groups.begin(), plan.groups.end(), label) == 1,
                "each group needs a label of its own whose signs are 0");
        d_group_of[label] = static_cast<uint8_t>(d_label_of.size());
        d_label_of.push_back(static_cast<uint16_t>(label));
    }
    fill_entries(plan);
}

void any_points::place_levels(const link::point_plan& plan)
{
    const size_t bits = plan.order.size();
    const bool all_labels_exist = plan.points.size() == (size_t{1} << bits);
    d_shaped = {0, plan.shaped_symbols, std::vector<size_t>(bits), {}};
    d_plain = {plan.shaped_symbols,
               plan.plain_symbols,
               std::vector<size_t>(all_labels_exist ? bits : bits - 1),
               {}};
    for (section* part : {&d_shaped, &d_plain}) {
        for (const size_t level : plan.order) {
            if (const size_t bit = bits - 1 - level; bit < part->start.size()) {
                part->start[bit] = d_filled_bits;
                d_filled_bits += part->symbols;
            }
        }
        part->entries.resize(size_t{1} << part->start.size());
    }
    for (size_t place = bits - plan.sign_levels; place < bits; ++place)
        d_sign_mask |= size_t{1} << (bits - 1 - plan.order[place]);
}

void any_points::fill_entries(const link::point_plan& plan)
{
    struct use {
        std::complex<double> point;
        double shaped_prior = 0;
        double share = 0; // of the whole frame
    };
    std::map<size_t, use> by_label;
    for (size_t i = 0; i < plan.points.size(); ++i)
        by_label[plan.labels[i]].point = plan.points[i];

    const size_t group_size = size_t{1} << plan.sign_levels;
    const double shaped_share = static_cast<double>(indices) / static_cast<double>(symbols);
    const double plain_share = (1 - shaped_share) / static_cast<double>(d_plain.entries.size());
    size_t rank = 0, grouped = 0;
    double power = 0;
    for (auto& [label, own] : by_label) {
        const size_t group = d_group_of[label & ~d_sign_mask];
        if (group < d_label_of.size() && d_label_of[group] == (label & ~d_sign_mask)) {
            own.shaped_prior = plan.distribution[group] / static_cast<double>(group_size);
            ++grouped;
        }
        own.share = shaped_share * own.shaped_prior;
        own.share += rank++ < d_plain.entries.size() ? plain_share : 0;
        power += own.share * std::norm(own.point);
    }
    require(grouped == plan.groups.size() * group_size, "each group needs a point for all signs");
    require(power > 0, "the points that are sent must not all be 0");

    d_least_variance =
        static_cast<float>(std::clamp(least_distance(plan.points) / power / 60, 1e-12, 1.0));
    rank = 0;
    for (const auto& [label, own] : by_label) {
        const std::complex<double> x = own.point / std::sqrt(power);
        d_shaped.entries[label].point = std::complex<float>(x);
        if (own.shaped_prior > 0)
            d_shaped.entries[label].log2_prior = static_cast<float>(std::log2(own.shaped_prior));
        if (rank < d_plain.entries.size())
            d_plain.entries[rank++] = {std::complex<float>(x), 0};
        power_moments[0] += own.share * std::pow(std::norm(x), 2);
        power_moments[1] += own.share * std::pow(std::norm(x), 3);
        power_moments[2] += own.share * (x * x * x * x).real();
    }
}

void any_points::label(const uint8_t* groups, uint8_t* word) const
{
    for (size_t bit = 0; bit < d_shaped.start.size(); ++bit) {
        if (((d_sign_mask >> bit) & 1) != 0)
            continue;
        std::transform(
            groups, groups + indices, word + d_shaped.start[bit],
            [bit, table = d_label_of.data()](uint8_t group) { return (table[group] >> bit) & 1; });
    }
}

void any_points::unlabel(const uint8_t* word, uint8_t* groups) const
{
    const std::vector<uint16_t>& labels = gather(d_shaped, word, d_sign_mask);
    std::transform(labels.begin(), labels.end(), groups,
                   [table = d_group_of.data()](uint16_t label) { return table[label]; });
}

void any_points::map(const uint8_t* word, float* out) const
{
    thread_local std::vector<uint8_t> filled;
    if (const size_t repeated = d_filled_bits - d_word_bits; repeated > 0) {
        filled.assign(word, word + d_word_bits);
        filled.insert(filled.end(), word + d_word_bits - repeated, word + d_word_bits);
        word = filled.data();
    }
    for (const section* part : {&d_shaped, &d_plain}) {
        for (const uint16_t label : gather(*part, word, 0)) {
            *out++ = part->entries[label].point.real();
            *out++ = part->entries[label].point.imag();
        }
    }
}

void any_points::demap(const float* in, float noise_variance, float* llr) const
{
    demap_any(in, noise_variance, nullptr, llr);
}

void any_points::demap_varying(const float* in, const float* noise_variances, float* llr) const
{
    demap_any(in, 1, noise_variances, llr);
}

} // namespace gr::shaping
