// SPDX-License-Identifier: GPL-3.0-or-later
// Changing a design, at any time.
//
// Give every block in the chain the new one, in any order. The first block switches at its next
// edge, and its tags carry the design to the others, which switch at the same place. A block that
// no such tag reaches switches at its own next edge. docs/definitions/tags.md has the details.
#pragma once

#include <gnuradio/shaping/codec.h>

namespace gr::shaping
{

class SHAPING_API switching
{
public:
    virtual ~switching() = default;

    /// Any thread may call. Throws std::invalid_argument for a design that cannot follow this one.
    /// `name` stands for the design in tags and messages, and tells it to the level blocks.
    virtual void set_design(const codec& design, const std::string& name)
    {
        set_design(design, name, {});
    }

    /// With the symbols' `distribution`, the level blocks can follow before they are given it.
    virtual void set_design(const codec& design, const std::string& name,
                            const std::vector<double>& distribution) = 0;
};

} // namespace gr::shaping
