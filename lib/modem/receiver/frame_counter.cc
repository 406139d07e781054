// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_counter.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t most_senders = 8;
constexpr double dropped_unseen = 32; // frames
constexpr size_t alone_after = 32;    // frames
constexpr double same_carrier = 2e-3;

uint16_t between(uint16_t earlier, uint16_t later)
{
    return static_cast<uint16_t>(later - earlier - 1);
}

} // namespace

void frame_counter::count_bad()
{
    ++d_counts.bad;
}

// Bad frames have been counted already.
uint64_t frame_counter::unseen(const sender& one, uint16_t counter) const
{
    const uint64_t skipped = between(one.counter, counter);
    return skipped - std::min(skipped, d_counts.bad - one.bad_then);
}

frame_counter::arrival frame_counter::count_good(uint16_t counter, double time, double frequency,
                                                 double pace)
{
    ++d_counts.good;
    const auto step = [counter](const sender& one) { return between(one.counter, counter); };
    auto own =
        std::min_element(d_senders.begin(), d_senders.end(),
                         [&](const sender& a, const sender& b) { return step(a) < step(b); });
    // A transmitter starts at 0; a step back is a new start too.
    const bool ahead =
        own != d_senders.end() && step(*own) < 0x8000 && (counter != 0 || step(*own) == 0);
    const bool known = ahead && step(*own) <= (time - own->time) * pace + dropped_unseen;
    if (known) {
        d_counts.missed += unseen(*own, counter);
        d_counts.missed -= own->step_counted ? own->step_after : 0;
    } else {
        if (ahead && own == d_senders.begin() &&
            std::abs(frequency - own->frequency) < same_carrier)
            own->step_after = unseen(*own, counter);
        if (d_senders.size() == most_senders)
            d_senders.pop_back();
        own = d_senders.emplace(d_senders.end());
    }
    const bool follows = known && step(*own) == 0;
    d_run = known && own == d_senders.begin() ? d_run + 1 : 1;
    d_senders.splice(d_senders.begin(), d_senders, own);
    *own = {counter, time, frequency, d_counts.bad, 0, false, std::move(own->packets)};
    if (const auto last = std::next(own);
        d_run == alone_after && last != d_senders.end() && !last->step_counted) {
        d_counts.missed += last->step_after;
        last->step_counted = true;
    }
    return {own->packets, follows};
}

} // namespace gr::shaping
