// SPDX-License-Identifier: GPL-3.0-or-later
// Changing a design or a link while running, at the same place in the stream in every block.
//
// Each block is offered the new setting under a name. The first in the chain takes it at its next
// block, and tags that with the name. The others keep it until the tag comes.
#pragma once

#include <gnuradio/logger.h>
#include <gnuradio/tags.h>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <optional>
#include <utility>

namespace gr::shaping
{

/// A block's place in the chain. Those that undo each other add up to dematching.
enum class stage { matching, encoding, mapping, demapping, decoding, dematching };

pmt::pmt_t switch_key();

/// The first name is the block's own. The others are of parts, for the blocks that take only those.
using setting_names = std::vector<std::string>;

/// What does not depend on the kind of setting.
class switch_protocol
{
protected:
    using clock = std::chrono::steady_clock;

    switch_protocol(stage place, gr::logger_ptr log) : d_stage(place), d_log(std::move(log)) {}

    static bool names(const pmt::pmt_t& tag, const std::string& name);
    static pmt::pmt_t tag_for(const setting_names& all);

    void note_offer(const setting_names& all);

    /// Whether this block must start the switch, since no earlier one in this process was offered
    /// it.
    bool leads(const std::string& name);

    const stage d_stage;
    gr::logger_ptr d_log;

private:
    clock::time_point d_offered;
    bool d_warned = false;
};

template <class Setting>
class switchboard : switch_protocol
{
public:
    struct change {
        Setting setting;
        pmt::pmt_t tag; ///< for the blocks after this one; null if they need none
    };

    switchboard(stage place, gr::logger_ptr log) : switch_protocol(place, std::move(log)) {}

    /// From any thread. Unless `running`, no other block need know, and own_change() has it at
    /// once.
    void offer(const setting_names& all, Setting setting, bool running)
    {
        const std::lock_guard lock(d_mutex);
        d_offers.remove_if([&](const entry& old) { return old.all[0] == all.at(0); });
        d_offers.push_front({all, std::move(setting)});
        if (d_offers.size() > most_offers)
            d_offers.pop_back();
        d_pending = true;
        if (running)
            note_offer(all);
        else
            d_current = all[0];
        d_changed.notify_one();
    }

    bool has_own_change()
    {
        const std::lock_guard lock(d_mutex);
        return is_due();
    }

    std::optional<change> own_change()
    {
        const std::lock_guard lock(d_mutex);
        if (!is_due())
            return {};
        const entry& last = d_offers.front();
        d_pending = false;
        const bool same = std::exchange(d_current, last.all[0]) == last.all[0];
        return change{last.setting, same ? nullptr : tag_for(last.all)};
    }

    /// The setting that a tag names, unless it is in use. A tag can overtake the offer, so this
    /// waits.
    std::optional<Setting> follow(const pmt::pmt_t& tag)
    {
        std::unique_lock lock(d_mutex);
        if (d_stage == stage::matching || names(tag, d_current))
            return {};
        auto found = d_offers.end();
        const bool known =
            d_changed.wait_for(lock, std::chrono::seconds(d_unknown == 0 ? 1 : 0), [&] {
                found = std::find_if(d_offers.begin(), d_offers.end(),
                                     [&](const entry& one) { return names(tag, one.all[0]); });
                return found != d_offers.end();
            });
        if (!known) {
            if (d_unknown++ == 0)
                d_log->warn("an earlier block has switched to a design or link that this one was "
                            "not given");
            return {};
        }
        d_current = found->all[0];
        d_pending &= found != d_offers.begin();
        return found->setting;
    }

    /// For a block that can switch at any item, given the switch tags of `count` items from
    /// `first`. Applies what is due now, announces what it starts, and returns how many items that
    /// holds for.
    template <class Apply, class Announce>
    int advance(const std::vector<gr::tag_t>& tags, uint64_t first, int count, int step,
                Apply apply, Announce announce)
    {
        if (const auto own = own_change()) {
            apply(own->setting);
            if (own->tag)
                announce(own->tag);
        }
        for (const gr::tag_t& tag : tags) {
            const auto before = static_cast<int>(tag.offset - first) / step * step;
            if (before > 0)
                count = std::min(count, before);
            else if (const auto setting = follow(tag.value))
                apply(*setting);
        }
        return count;
    }

private:
    static constexpr size_t most_offers = 64; // that may be on their way at once

    struct entry {
        setting_names all;
        Setting setting;
    };

    bool is_due()
    {
        return d_pending &&
               (d_offers.front().all[0] == d_current || leads(d_offers.front().all[0]));
    }

    std::mutex d_mutex;
    std::condition_variable d_changed;
    std::list<entry> d_offers; // the last first
    std::string d_current;
    bool d_pending = false; // the last offer
    size_t d_unknown = 0;
};

} // namespace gr::shaping
