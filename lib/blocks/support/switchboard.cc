// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/switchboard.h"

#include <deque>

namespace gr::shaping
{
namespace
{

using namespace std::chrono_literals;

// GRC calls the blocks of a flowgraph in any order, within this time.
constexpr auto together = 300ms;

struct offer_made {
    std::string name;
    stage place;
    std::chrono::steady_clock::time_point time;
};

std::mutex offers_mutex;
std::deque<offer_made> recent_offers;

} // namespace

pmt::pmt_t switch_key()
{
    static const pmt::pmt_t key = pmt::mp("shaping_switch");
    return key;
}

bool switch_protocol::names(const pmt::pmt_t& tag, const std::string& name)
{
    return pmt::is_symbol(tag) &&
           ("," + pmt::symbol_to_string(tag) + ",").find("," + name + ",") != std::string::npos;
}

pmt::pmt_t switch_protocol::tag_for(const setting_names& all)
{
    std::string text;
    for (const std::string& name : all)
        text += (text.empty() ? "" : ",") + name;
    return pmt::mp(text);
}

void switch_protocol::note_offer(const setting_names& all)
{
    const std::lock_guard lock(offers_mutex);
    d_offered = clock::now();
    for (const std::string& name : all)
        recent_offers.push_back({name, d_stage, d_offered});
    while (recent_offers.size() > 4096)
        recent_offers.pop_front();
}

bool switch_protocol::leads(const std::string& name)
{
    const auto waited = clock::now() - d_offered;
    if (d_stage == stage::matching || waited < together)
        return d_stage == stage::matching;
    const std::lock_guard lock(offers_mutex);
    const bool led =
        std::any_of(recent_offers.rbegin(), recent_offers.rend(), [&](const offer_made& other) {
            return other.place < d_stage && other.time > d_offered - 10 * together &&
                   other.name == name;
        });
    if (led && waited > 30s && !std::exchange(d_warned, true))
        d_log->warn("a new design or link still waits for its tag shaping_switch; a block on the "
                    "way may drop tags");
    return !led;
}

} // namespace gr::shaping
