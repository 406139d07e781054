// SPDX-License-Identifier: GPL-3.0-or-later
// Several code words in one frame, taking turns bit by bit. The frame may end within a turn.
#pragma once

#include <cstddef>

namespace gr::shaping
{

/// `count` items of a frame to `words` rows of `length`. What the frame lacks becomes 0.
template <class Item>
void deinterleave(const Item* frame, size_t count, size_t words, size_t length, Item* rows)
{
    for (size_t word = 0; word < words; ++word)
        for (size_t i = 0, at = word; i < length; ++i, at += words)
            *rows++ = at < count ? frame[at] : 0;
}

template <class Item>
void interleave(const Item* rows, size_t words, size_t length, size_t count, Item* frame)
{
    for (size_t word = 0; word < words; ++word)
        for (size_t i = word * length, at = word; at < count; ++i, at += words)
            frame[at] = rows[i];
}

} // namespace gr::shaping
