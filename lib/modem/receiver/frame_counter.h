// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/packets.h"

#include <gnuradio/shaping/modem.h>

#include <list>

namespace gr::shaping
{

/// Counts good, bad and missed frames, and tells senders apart by their frame counters.
///
/// A frame names no sender. It belongs to the one whose counter it follows most closely, if no
/// more frames lie between than the time since then has room for, and a few that a driver may have
/// dropped. A larger step starts another sender. If that one goes on alone at the same carrier
/// frequency, the step was a long overflow after all and counts as missed, until the first sender
/// is heard again.
class frame_counter
{
public:
    struct arrival {
        packet_joiner& packets; ///< the sender's
        bool follows;           ///< no frame of that sender is missing before this one
    };

    /// `time` is in lengths of the shortest frame, and `frequency` in symbol rates. `pace` is how
    /// many frames of this kind may fit in that length.
    arrival count_good(uint16_t counter, double time, double frequency, double pace = 1);
    void count_bad();

    frame_counts counts() const { return d_counts; }

private:
    struct sender {
        uint16_t counter = 0;
        double time = 0;
        double frequency = 0;
        uint64_t bad_then = 0;     // the count at its last good frame
        uint64_t step_after = 0;   // frames to the counter of the sender that followed it
        bool step_counted = false; // as missed
        packet_joiner packets;
    };

    uint64_t unseen(const sender& one, uint16_t counter) const;

    std::list<sender> d_senders; // the last heard first
    size_t d_run = 0;            // its frames in a row
    frame_counts d_counts;
};

} // namespace gr::shaping
