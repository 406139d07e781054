// SPDX-License-Identifier: GPL-3.0-or-later
// The module's own tags. docs/definitions/tags.md defines them.
#pragma once

#include <gnuradio/tags.h>

namespace gr::shaping
{

struct tag_keys {
    const pmt::pmt_t design = pmt::mp("shaping_design");
    const pmt::pmt_t link = pmt::mp("shaping_link");
    const pmt::pmt_t code = pmt::mp("shaping_code");
    const pmt::pmt_t change = pmt::mp("shaping_switch");
    const pmt::pmt_t packets = pmt::mp("shaping_packets");
    const pmt::pmt_t end = pmt::mp("shaping_end");
    const pmt::pmt_t error = pmt::mp("shaping_error");
    const pmt::pmt_t spoiled = pmt::mp("shaping_spoiled");
    const pmt::pmt_t gap = pmt::mp("shaping_gap");
    const pmt::pmt_t level = pmt::mp("shaping_marker_level");

    const pmt::pmt_t cut = pmt::mp("cut"); // a cause in shaping_error

    // These stand in a tag's srcid.
    const pmt::pmt_t start = pmt::mp("shaping_start");
    const pmt::pmt_t lead = pmt::mp("shaping_lead");
    const pmt::pmt_t place = pmt::mp("shaping_place");

    bool names_design(const pmt::pmt_t& key) const
    {
        return key == design || key == link || key == code;
    }
};

inline const tag_keys& keys()
{
    static const tag_keys all;
    return all;
}

/// The key of a tag that the user names. No tag has that of an empty name.
inline pmt::pmt_t key_named(const std::string& name)
{
    return name.empty() ? pmt::PMT_NIL : pmt::mp(name);
}

inline gr::tag_t tag_at(uint64_t offset, const pmt::pmt_t& key, const pmt::pmt_t& value,
                        const pmt::pmt_t& source = pmt::PMT_F)
{
    gr::tag_t tag;
    tag.offset = offset;
    tag.key = key;
    tag.value = value;
    tag.srcid = source;
    return tag;
}

} // namespace gr::shaping
