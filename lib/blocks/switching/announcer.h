// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/switching/design_tag.h"

#include <algorithm>
#include <random>

namespace gr::shaping
{

/// Decides which of a sender's blocks get a design tag.
///
/// The first block of a run and of a design has one. So has a block now and then, for a receiver
/// that joins late; a tag on each would slow short blocks down. The tables go with the first kind,
/// and only once the sender has switched: until then a receiver with another design is a mistake to
/// report, and no switch to follow.
class announcer
{
public:
    /// Bits or symbols of output after which the tag is repeated.
    static constexpr uint64_t spacing = 16384;

    explicit announcer(const identity& first) : d_hash(first.hash)
    {
        d_tag.sender = std::random_device()();
    }

    void restart() { d_fresh = true; }

    bool is_switch(const design_facts& design) const { return design.self.hash != d_hash; }
    bool is_due(const design_facts& design) const
    {
        return d_fresh || is_switch(design) || d_since >= spacing;
    }

    /// For the next block.
    design_tag announce(const design_facts& design)
    {
        d_tag.switched |= is_switch(design);
        design_tag tag = d_tag;
        tag.design = design.self;
        tag.code_hash = design.code_hash;
        if (tag.switched && (d_fresh || is_switch(design)))
            tag.tables = design.tables;
        d_hash = design.self.hash;
        d_fresh = false;
        d_since = 0;
        return tag;
    }

    /// For all blocks that go out.
    void count(const layer_counts& sizes, size_t blocks)
    {
        for (size_t i = 0; i < sizes.values.size(); ++i)
            d_tag.sent.values[i] += blocks * sizes.values[i];
        d_since += blocks * *std::max_element(sizes.values.begin(), sizes.values.end());
    }

private:
    design_tag d_tag; // what outlasts a design
    uint64_t d_hash;
    bool d_fresh = true;
    uint64_t d_since = 0;
};

} // namespace gr::shaping
