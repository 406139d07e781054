// SPDX-License-Identifier: GPL-3.0-or-later
// The known symbols and their places, as docs/definitions/markers.md defines them.
#pragma once

#include "dsp/split_iq.h"

#include <algorithm>

namespace gr::shaping::markers
{

/// The largest frequency offset that is looked for, in cycles a symbol: a tenth above the promise.
constexpr double max_frequency = 2.2e-3;

/// A block such as Channel Model takes a few symbols off a stream's start. The first marker may
/// lack this many.
constexpr size_t most_missing = 16;

std::vector<sample> marker_sequence();
std::vector<sample> pilot_sequence(size_t length, size_t spacing);

/// One period. The closing lead begins with its first symbol, and the opening one ends with its
/// last.
std::vector<sample> lead_sequence();

/// How many pilots go with `length` data symbols.
size_t pilot_count(size_t length, size_t spacing);

/// A frame is a marker and a body. The body is a block of data with the pilots among it.
struct frame_format {
    /// Throws std::invalid_argument unless the parts fit together.
    void check() const;

    size_t body() const { return length + pilots.size(); }
    size_t period() const { return marker.size() + body(); }

    /// Counted from the marker's first symbol.
    size_t pilot_position(size_t pilot) const
    {
        return marker.size() + std::min((pilot + 1) * spacing, length) + pilot;
    }

    /// From a place in the frame to the data symbol that is there, or else the next.
    size_t data_position(size_t place) const
    {
        const size_t in_body = place - std::min(place, marker.size());
        const size_t pilots_before = spacing == 0 ? 0 : in_body / (spacing + 1);
        return std::min(in_body - pilots_before, length - 1);
    }

    size_t length;
    size_t spacing; ///< data symbols from one pilot to the next; 0 without pilots
    std::vector<sample> marker;
    std::vector<sample> pilots;
    std::vector<sample> lead; ///< one period, or empty if no lead is to be recognised
};

/// A frame as it arrived.
struct received_frame {
    const sample* symbols; ///< from the marker on, and a marker's length past the frame's end
    size_t present;        ///< how many of those the stream had; the rest are 0
    bool opened;           ///< whether the frame's own marker can be read
    bool follows;          ///< whether the frame before ended where this one begins
    const sample* closing; ///< the known symbols that were recognised after the frame
    size_t closing_size;
};

} // namespace gr::shaping::markers
