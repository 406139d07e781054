// SPDX-License-Identifier: GPL-3.0-or-later
// A link as tables: the fields of its matcher and its code, and its own. Their names all differ.
#include <gnuradio/shaping/link.h>

#include "description.h"

#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr const char* no_matcher = "uniform";

} // namespace

tables link::description() const
{
    tables all = d_matcher ? d_matcher->description() : tables{no_matcher, {}};
    all.fields.merge(d_code.description().fields);
    std::vector<double> coordinates;
    for (const std::complex<double> point : d_arguments->points)
        coordinates.insert(coordinates.end(), {point.real(), point.imag()});
    all.fields["link_points"] = from_reals(coordinates);
    all.fields["link_labels"] = {d_arguments->labels.begin(), d_arguments->labels.end()};
    all.fields["link_distribution"] = from_reals(d_arguments->distribution);
    all.fields["link_order"] = {d_arguments->order.begin(), d_arguments->order.end()};
    all.fields["link_crc"] = {static_cast<int64_t>(d_crc_bits)};
    const point_plan& plan = *d_arguments;
    if (plan.shaped_symbols + plan.plain_symbols > 0) {
        const auto sizes = {plan.sign_levels, plan.shaped_symbols, plan.plain_symbols};
        all.fields["link_sizes"] = {sizes.begin(), sizes.end()};
        all.fields["link_groups"] = {plan.groups.begin(), plan.groups.end()};
        all.fields["link_spreads"] = {plan.spreads ? 1 : 0};
    }
    return all;
}

link link::described(const tables& description, const ldpc& decoding_like)
{
    const ldpc code = ldpc::described(description, decoding_like);
    std::optional<codec> matcher;
    if (description.kind != no_matcher)
        matcher.emplace(description);
    const std::vector<double> coordinates = reals_in(description, "link_points");
    std::vector<std::complex<double>> points;
    for (size_t i = 0; i + 1 < coordinates.size(); i += 2)
        points.emplace_back(coordinates[i], coordinates[i + 1]);
    const std::vector<size_t> labels = sizes_in(description, "link_labels");
    const std::vector<double> distribution = reals_in(description, "link_distribution");
    const std::vector<size_t> order = sizes_in(description, "link_order");
    const std::vector<size_t> sizes = sizes_in(description, "link_sizes");
    const link plain = [&] {
        if (points.empty())
            return link(code, matcher, distribution, order);
        if (sizes.empty())
            return link(code, matcher, points, labels, distribution, order);
        if (sizes.size() != 3)
            throw std::invalid_argument("link_sizes must hold three numbers");
        const std::vector<size_t> groups = sizes_in(description, "link_groups");
        const bool spreads = sizes_in(description, "link_spreads") == std::vector<size_t>{1};
        return link(
            code, matcher,
            {points, labels, distribution, order, groups, sizes[0], sizes[1], sizes[2], spreads});
    }();
    const bool checked = sizes_in(description, "link_crc") == std::vector<size_t>{32};
    return checked ? plain.with_crc() : plain;
}

} // namespace gr::shaping
