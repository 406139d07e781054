// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/switching/switcher.h"

#include <gnuradio/logger.h>

#include <atomic>
#include <deque>
#include <functional>

namespace gr::shaping
{

/// The levels or thresholds of a level block, which follow the design tags at any symbol.
class level_tracker
{
public:
    using values = std::vector<float>;
    /// From a distribution to its values. It may throw.
    using rule = std::function<std::vector<double>(const std::vector<double>&)>;

    level_tracker(const values& first, rule derive, gr::logger_ptr log);

    // These three are for any thread.
    void give(const values& next, const std::string& name);
    void give(const std::vector<double>& distribution, const std::string& name);
    void set_rule(rule derive);

    void restart();

    /// Takes note of a tag, whose offset counts symbols.
    void add(const gr::tag_t& tag);

    /// Switches for the symbol at `position`. Returns how many of `count` that holds for.
    size_t arrive(uint64_t position, size_t count);

    const values& current() const { return d_values; }

    /// Whether the stream has switched to a design that the block lacks.
    bool is_lost() const { return d_switched && !d_designs.trouble().empty(); }

private:
    struct level_setting {
        level_setting rebuild(const tables& description) const;

        design_facts facts;
        values numbers;                   // if they were given
        std::vector<double> distribution; // otherwise
    };

    void give(level_setting next);
    values derive(const std::vector<double>& distribution) const;
    void hear(const std::vector<design_tag>& said);

    mutable std::mutex d_mutex; // guards the next two
    rule d_rule;
    bool d_is_new = true;                // it has neither run nor been given a design
    std::atomic<bool> d_outdated{false}; // d_values are of an earlier rule
    gr::logger_ptr d_log;
    switcher<level_setting> d_designs;
    std::deque<std::pair<uint64_t, std::vector<design_tag>>> d_waiting;
    values d_values;
    std::vector<double> d_derived_from;
    bool d_switched = false;
    std::string d_trouble; // the last that was logged
};

} // namespace gr::shaping
