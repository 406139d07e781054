// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <algorithm>
#include <utility>

namespace gr::shaping
{

/// Finds the frames of a tagged stream on input 0, which may be longer than its buffer.
class frame_gatherer
{
public:
    struct piece {
        size_t count = 0;
        bool is_stray = false; ///< these items belong to no frame
        bool begins = false;
        bool ends = false; ///< the frame; without items if a new tag has cut it short
    };

    frame_gatherer(pmt::pmt_t length_key, size_t longest)
        : d_key(std::move(length_key)), d_longest(longest)
    {
    }

    /// The caller consumes its items.
    piece next(gr::block& owner, size_t offered)
    {
        const uint64_t first = owner.nitems_read(0);
        const size_t wanted = d_left > 0 ? std::min(offered, d_left) : offered;
        owner.detail()->get_tags_in_range(d_found, 0, first, first + wanted, d_key,
                                          owner.unique_id());
        piece made{wanted};
        for (const gr::tag_t& tag : d_found) {
            if (tag.offset > first) {
                made.count = std::min<size_t>(made.count, tag.offset - first);
            } else if (d_left > 0 && !made.begins) {
                d_left = 0;
                return {0, false, false, true};
            } else if (pmt::is_integer(tag.value) || pmt::is_uint64(tag.value)) {
                const size_t length = pmt::is_integer(tag.value) ? pmt::to_long(tag.value)
                                                                 : pmt::to_uint64(tag.value);
                d_left = length <= d_longest ? length : 0;
                made.begins = d_left > 0;
            }
        }
        made.is_stray = d_left == 0;
        if (made.is_stray)
            return made;
        made.count = std::min(made.count, d_left);
        if (made.begins) {
            tags.clear();
            d_gathered = 0;
        }
        owner.detail()->get_tags_in_range(d_found, 0, first, first + made.count, owner.unique_id());
        for (gr::tag_t& tag : d_found) {
            tag.offset = tag.offset - first + d_gathered;
            if (!pmt::eq(tag.key, d_key))
                tags.push_back(tag);
        }
        d_gathered += made.count;
        d_left -= made.count;
        made.ends = d_left == 0;
        return made;
    }

    /// Ends the open frame. False if there is none.
    bool close() { return std::exchange(d_left, 0) > 0; }

    /// The frame's other tags, whose offsets count from its start.
    std::vector<gr::tag_t> tags;

private:
    pmt::pmt_t d_key;
    size_t d_longest;
    size_t d_left = 0;
    size_t d_gathered = 0;
    std::vector<gr::tag_t> d_found;
};

} // namespace gr::shaping
