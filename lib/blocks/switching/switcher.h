// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/switching/design_tag.h"

#include <algorithm>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

namespace gr::shaping
{

/// Decides which design a block runs. It holds two at most: that one, and the last that was given.
///
/// Once a design tag has come, the stream decides. Until then, and again after a restart, the given
/// design does.
///
/// A Setting has `design_facts facts`, and `rebuild(tables)`, which gives a Setting with the same
/// options for another design, or throws.
template <class Setting>
class switcher
{
public:
    explicit switcher(const Setting& first)
        : d_current(first), d_given(std::make_shared<Setting>(first)), d_source(d_given)
    {
    }

    /// From any thread, as is given().
    void give(Setting next)
    {
        auto shared = std::make_shared<const Setting>(std::move(next));
        const std::lock_guard lock(d_mutex);
        d_given.swap(shared);
    }

    std::shared_ptr<const Setting> given() const
    {
        const std::lock_guard lock(d_mutex);
        return d_given;
    }

    Setting& current() { return d_current; }
    const Setting& current() const { return d_current; }

    /// If the stream `resumes`, as after a lock, it still overrules the design that it did before.
    void restart(bool resumes = false)
    {
        d_senders.clear();
        if (!resumes || d_overruled.lock() != given()) {
            d_overruled.reset();
            d_trouble.clear();
        }
    }

    bool is_led() const { return !d_senders.empty(); }

    /// Why the block cannot follow the stream. Empty if it does.
    const std::string& trouble() const { return d_trouble; }

    /// Whether take_given() would do anything. New options of the stream's design need not wait.
    bool has_change() const
    {
        const auto next = given();
        const bool is_new = next != d_source.lock() && next != d_overruled.lock();
        return is_new && (!is_led() || matches(*next, d_current.facts.self));
    }

    void take_given()
    {
        if (!has_change())
            return;
        adopt(given());
        if (!is_led())
            d_trouble.clear();
    }

    /// For the tags of one item. There are several where a stock block has merged streams, and then
    /// those of other designs are of no concern. Returns the one that counts, if any does.
    const design_tag* hear(const std::vector<design_tag>& tags)
    {
        const auto own = given();
        const auto is_own = [&](const design_tag& tag) {
            return matches(d_current, tag.design) || matches(*own, tag.design);
        };
        const bool any_own = std::any_of(tags.begin(), tags.end(), is_own);
        const design_tag* chosen = nullptr;
        std::map<uint64_t, sender> beside;
        for (const design_tag& tag : tags) {
            const auto known = d_senders.find(tag.sender);
            const bool counts =
                known != d_senders.end() ? known->second.counts : is_own(tag) || !any_own;
            beside[tag.sender] = {tag.design, counts};
            if (counts)
                chosen = &tag;
        }
        if (chosen == nullptr)
            return nullptr;
        if (d_senders.count(chosen->sender) == 0) // it replaces those that were there
            d_senders.clear();
        beside.merge(d_senders);
        d_senders = std::move(beside);
        // The tags of blocks that were lost come along with the next, and one may have the tables.
        for (const design_tag& tag : tags)
            if (tag.sender == chosen->sender)
                follow(tag, own);
        return chosen;
    }

    /// A line, once, if the stream has led the block to a design other than the given one.
    std::optional<std::string> difference()
    {
        const auto own = given();
        if (!is_led() || !d_trouble.empty() || matches(*own, d_current.facts.self))
            return {};
        const std::string line = "this block was last given the design " + own->facts.self.text() +
                                 ", but follows the stream, which is in " +
                                 d_current.facts.self.text();
        if (line == std::exchange(d_difference, line))
            return {};
        return line;
    }

private:
    struct sender {
        identity design;
        bool counts;
    };

    static bool matches(const Setting& setting, const identity& design)
    {
        return setting.facts.self.matches(design);
    }

    void adopt(const std::shared_ptr<const Setting>& next)
    {
        d_current = *next;
        d_source = next;
        d_overruled.reset();
    }

    void follow(const design_tag& tag, const std::shared_ptr<const Setting>& own)
    {
        if (matches(*own, tag.design) && own != d_source.lock())
            adopt(own);
        if (matches(d_current, tag.design))
            d_trouble.clear();
        else if (tag.tables)
            rebuild(tag, own);
        else if (d_trouble.empty() || !d_unfollowed.matches(tag.design) || own != d_source.lock())
            give_up(tag, own,
                    "this block has " + own->facts.self.text() +
                        "; give both ends the same design, with the same seed");
        for (const auto& [number, other] : d_senders)
            if (other.counts && d_trouble.empty() && !matches(d_current, other.design))
                d_trouble = "the tags of two senders reach this block, and name different designs; "
                            "put a Tag Gate after the other sender";
    }

    void rebuild(const design_tag& tag, const std::shared_ptr<const Setting>& own)
    {
        try {
            d_current = own->rebuild(tables_in(tag.tables));
            d_current.facts.self = tag.design;
            d_source.reset();
            d_overruled = own;
            d_trouble.clear();
        } catch (const std::exception& error) {
            give_up(tag, own, std::string("this block cannot follow: ") + error.what());
        }
    }

    void give_up(const design_tag& tag, const std::shared_ptr<const Setting>& own,
                 const std::string& reason)
    {
        adopt(own);
        d_overruled = own;
        d_unfollowed = tag.design;
        d_trouble = "the stream is in the design " + tag.design.text() + ", but " + reason;
    }

    Setting d_current;
    mutable std::mutex d_mutex; // guards d_given
    std::shared_ptr<const Setting> d_given;
    std::weak_ptr<const Setting> d_source;    // of d_current, unless the stream brought that
    std::weak_ptr<const Setting> d_overruled; // what was given when the stream left it
    std::map<uint64_t, sender> d_senders;     // in this run
    identity d_unfollowed;
    std::string d_trouble;
    std::string d_difference; // the last that was told
};

} // namespace gr::shaping
