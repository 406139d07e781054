// SPDX-License-Identifier: GPL-3.0-or-later
// Changing a design while running.
//
// Give every block in the chain the new one under the same name, such as its fingerprint. The
// first block switches at its next edge and tags it "shaping_switch". The others switch where that
// tag reaches them, so no block is lost. A block with no earlier one in its process switches by
// itself after 0.3 s.
#pragma once

#include <gnuradio/shaping/codec.h>

namespace gr::shaping
{

class SHAPING_API switching
{
public:
    virtual ~switching() = default;

    /// Any thread may call. Throws std::invalid_argument for a design that cannot follow this one.
    virtual void set_design(const codec& design, const std::string& name) = 0;
};

} // namespace gr::shaping
