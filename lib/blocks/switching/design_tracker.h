// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/aligner.h"
#include "blocks/support/reporter.h"
#include "blocks/support/setting.h"
#include "blocks/switching/switcher.h"
#include "blocks/switching/tally.h"
#include "blocks/tags/tag_carrier.h"

namespace gr::shaping
{

enum class design_kind { none, matcher, link, code };

/// The key of the tags that name such a design.
pmt::pmt_t key_of(design_kind kind);

/// Applies the design tags in a block's input, each at the edge of a block.
class design_tracker
{
public:
    design_tracker(const setting& first, design_kind kind, step own);

    void restart(bool resumes);

    /// Takes a tag if it is one to follow. Its offset is a position in the input.
    bool add(const gr::tag_t& tag);

    struct news {
        bool heard = false;
        bool first = false;     ///< of this run
        uint64_t missing = 0;   ///< input that was sent and never came
        bool realigned = false; ///< a tag has shown that blocks begin elsewhere
        /// Of the last tag that tells its block's place.
        std::optional<uint64_t> position;
        uint8_t first_bit = 0;
    };

    /// At the edge of a block. It passes on the tags that later blocks need, and adds a start where
    /// they show that the edges were lost.
    news arrive(uint64_t position, aligner& starts, tag_carrier& later);

    /// From now on tags lie exactly on their items, as after Find Marker.
    void trust_places() { d_exact_tags = enough_exact_tags; }

    /// The edge at which arrive() has something to do next.
    uint64_t next_edge(uint64_t position, const aligner& starts) const;

    /// For all input, used or dropped, as the sides count it.
    void count(uint64_t amount);

    switcher<setting> designs;

private:
    struct item_tags {
        uint64_t position;
        std::vector<design_tag> said;
        std::vector<gr::tag_t> passed_on;
    };

    static constexpr int enough_exact_tags = 2;

    bool trusts_places() const { return d_exact_tags >= enough_exact_tags; }
    std::optional<design_tag> read(const gr::tag_t& tag) const;
    uint64_t edge_of(const item_tags& next, uint64_t position, const aligner& starts) const;

    const design_kind d_kind;
    const step d_step;
    tally d_tally;
    int d_exact_tags = 0; // in a row
    std::deque<item_tags> d_waiting;
};

} // namespace gr::shaping
