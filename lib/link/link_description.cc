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
constexpr const char* loaded = "loaded";

std::string prefix_of(size_t group)
{
    return "group" + std::to_string(group) + "_";
}

// A group's fields have its prefix, and so have those of its matcher.
tables description_of(const link::carrier_plan& plan)
{
    tables all{loaded, {}};
    const auto sizes = {plan.rows, plan.groups.size(), plan.payload_bits};
    all.fields["link_sizes"] = {sizes.begin(), sizes.end()};
    all.fields["link_powers"] = from_reals(plan.powers);
    for (size_t i = 0; i < plan.groups.size(); ++i) {
        const link::carrier_group& group = plan.groups[i];
        tables own = group.matcher ? group.matcher->description() : tables{};
        own.fields["link_matcher"] = {own.kind.begin(), own.kind.end()};
        own.fields["link_carriers"] = {group.carriers.begin(), group.carriers.end()};
        own.fields["link_distribution"] = from_reals(group.distribution);
        own.fields["link_sections"] = {group.sections.begin(), group.sections.end()};
        for (auto& [name, values] : own.fields)
            all.fields[prefix_of(i) + name] = std::move(values);
    }
    return all;
}

link::carrier_group group_in(const tables& description, const std::string& prefix)
{
    tables own;
    for (auto field = description.fields.lower_bound(prefix);
         field != description.fields.end() && field->first.rfind(prefix, 0) == 0; ++field)
        own.fields[field->first.substr(prefix.size())] = field->second;
    for (const size_t letter : sizes_in(own, "link_matcher"))
        own.kind.push_back(static_cast<char>(letter));
    return {sizes_in(own, "link_carriers"), reals_in(own, "link_distribution"),
            sizes_in(own, "link_sections"),
            own.kind.empty() ? std::nullopt : std::make_optional<codec>(own)};
}

link::carrier_plan carrier_plan_in(const tables& description)
{
    const std::vector<size_t> sizes = sizes_in(description, "link_sizes");
    if (sizes.size() != 3 || sizes[1] > description.fields.size())
        throw std::invalid_argument("link_sizes must hold rows, groups and payload bits");
    link::carrier_plan plan{sizes[0], reals_in(description, "link_powers"), {}, sizes[2]};
    for (size_t i = 0; i < sizes[1]; ++i)
        plan.groups.push_back(group_in(description, prefix_of(i)));
    return plan;
}

} // namespace

tables link::description() const
{
    tables all{no_matcher, {}};
    if (d_carriers)
        all = description_of(*d_carriers);
    else if (!d_matchers.empty())
        all = d_matchers.front().matcher.description();
    all.fields.merge(d_code.description().fields);
    all.fields["link_crc"] = {static_cast<int64_t>(d_crc_bits)};
    if (d_carriers)
        return all;
    std::vector<double> coordinates;
    for (const std::complex<double> point : d_arguments->points)
        coordinates.insert(coordinates.end(), {point.real(), point.imag()});
    all.fields["link_points"] = from_reals(coordinates);
    all.fields["link_labels"] = {d_arguments->labels.begin(), d_arguments->labels.end()};
    all.fields["link_distribution"] = from_reals(d_arguments->distribution);
    all.fields["link_order"] = {d_arguments->order.begin(), d_arguments->order.end()};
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
    if (description.kind != no_matcher && description.kind != loaded)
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
        if (description.kind == loaded)
            return link(code, carrier_plan_in(description));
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
