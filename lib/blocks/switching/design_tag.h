// SPDX-License-Identifier: GPL-3.0-or-later
// How a stream says which design, link or code it is in. All three are a "design" here.
#pragma once

#include "blocks/support/layer.h"

#include <gnuradio/shaping/link.h>
#include <gnuradio/tags.h>

#include <array>
#include <optional>

namespace gr::shaping
{

struct identity {
    /// Names agree where the last bits of a link's real numbers may not, as between two machines.
    bool matches(const identity& other) const
    {
        return (hash != 0 && hash == other.hash) || (!name.empty() && name == other.name);
    }
    std::string text() const;

    uint64_t hash = 0; ///< of the tables; 0 if unknown
    std::string name;  ///< as the user gave it; may be empty
};

/// A number of bits or symbols for each layer.
struct layer_counts {
    uint64_t operator[](layer index) const { return values[static_cast<size_t>(index)]; }

    std::array<uint64_t, 4> values{};
};

/// What a block knows of a design, apart from how to run it.
struct design_facts {
    identity self;
    uint64_t code_hash = 0; ///< of a link's code
    layer_counts sizes;     ///< of a block
    pmt::pmt_t tables;      ///< as bytes; null if unknown
};

/// The symbols' `distribution` may be empty. It joins the tables, for the blocks that need levels.
design_facts facts_of(const codec& design, const std::string& name,
                      const std::vector<double>& distribution = {});
design_facts facts_of(const link& design, const std::string& name);
design_facts facts_of(const ldpc& design, const std::string& name);

/// Throws std::invalid_argument for damaged bytes.
tables tables_in(const pmt::pmt_t& bytes);

/// The value of the tags "shaping_design", "shaping_link" and "shaping_code".
struct design_tag {
    /// Empty for any other value.
    static std::optional<design_tag> read(const pmt::pmt_t& value);
    pmt::pmt_t write() const;

    identity design;
    uint64_t code_hash = 0; ///< of the code that the stream is to have; 0 if that is open
    uint64_t sender = 0;    ///< random
    bool switched = false;  ///< whether the sender has ever left the design that it was made with
    bool moved = false;     ///< its own block was lost, so it does not tell the place
    uint8_t first_bit = 0;  ///< the place of the block's first bit in a byte of payload
    layer_counts sent;      ///< by the sender before this block, in all its runs
    pmt::pmt_t tables;      ///< as bytes, or null
};

/// For such a tag whose block is lost, and that goes on with a later one.
void mark_as_moved(gr::tag_t& tag);

/// Whether it is such a tag, and carries tables.
bool has_tables(const gr::tag_t& tag);

} // namespace gr::shaping
