// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/matching/level_tracker.h"

#include "blocks/tags/keys.h"
#include "blocks/tags/places.h"
#include "description.h"

#include <gnuradio/shaping/levels.h>

namespace gr::shaping
{

level_tracker::level_tracker(const values& first, rule derive, gr::logger_ptr log)
    : d_rule(std::move(derive)), d_log(std::move(log)), d_designs({{}, first, {}})
{
}

void level_tracker::give(const values& next, const std::string& name)
{
    give({{{0, name}, 0, {}, {}}, next, {}});
}

void level_tracker::give(const std::vector<double>& distribution, const std::string& name)
{
    derive(distribution); // which checks it
    give({{{0, name}, 0, {}, {}}, {}, distribution});
}

void level_tracker::give(level_setting next)
{
    const std::lock_guard lock(d_mutex);
    d_designs.give(std::move(next));
    // The first name is that of the design which the block is made for.
    if (std::exchange(d_is_new, false))
        d_designs.take_given();
}

void level_tracker::set_rule(rule derive)
{
    const std::lock_guard lock(d_mutex);
    d_rule = std::move(derive);
    d_outdated = true;
}

level_tracker::values level_tracker::derive(const std::vector<double>& distribution) const
{
    const std::lock_guard lock(d_mutex);
    const std::vector<double> exact = d_rule(distribution);
    return {exact.begin(), exact.end()};
}

level_tracker::level_setting level_tracker::level_setting::rebuild(const tables& description) const
{
    const std::vector<double> other = reals_in(description, "distribution");
    if (distribution.empty() || other.empty())
        throw std::invalid_argument("it has no levels for that design; give it the design first");
    shaped_levels(other, false, false); // which checks it
    return {{}, {}, other};
}

void level_tracker::restart()
{
    const std::lock_guard lock(d_mutex);
    d_is_new = false;
    d_designs.restart();
    d_waiting.clear();
}

void level_tracker::add(const gr::tag_t& tag)
{
    // Levels that have no name are for any design.
    if (tag.key != keys().design || is_nested(tag, layer::payload) ||
        d_designs.given()->facts.self.name.empty())
        return;
    if (const auto said = design_tag::read(tag.value)) {
        const auto later = std::find_if(d_waiting.begin(), d_waiting.end(),
                                        [&](const auto& one) { return one.first >= tag.offset; });
        if (later != d_waiting.end() && later->first == tag.offset)
            later->second.push_back(*said);
        else
            d_waiting.insert(later, {tag.offset, {*said}});
    }
}

size_t level_tracker::arrive(uint64_t position, size_t count)
{
    for (; !d_waiting.empty() && d_waiting.front().first <= position; d_waiting.pop_front())
        hear(d_waiting.front().second);
    d_designs.take_given();
    const level_setting& now = d_designs.current();
    if (now.distribution.empty())
        d_values = now.numbers;
    else if (d_outdated.exchange(false) || now.distribution != d_derived_from)
        d_values = derive(now.distribution);
    d_derived_from = now.distribution;
    return d_waiting.empty() ? count
                             : std::min<uint64_t>(count, d_waiting.front().first - position);
}

void level_tracker::hear(const std::vector<design_tag>& said)
{
    if (const design_tag* chosen = d_designs.hear(said))
        d_switched = chosen->switched;
    if (!d_designs.trouble().empty() && d_designs.trouble() != d_trouble)
        d_log->warn("{}", d_trouble = d_designs.trouble());
}

} // namespace gr::shaping
