// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/output_window.h"

#include <gnuradio/tags.h>

#include <functional>

namespace gr::shaping
{

/// Keeps a receiver's payload usable where input was lost: each bit in its place in a byte, and
/// each item in a packet of the length that its tag gives. What it makes up is marked as bad.
class loss_mender
{
public:
    /// `write` takes a tag whose offset is an item of the output.
    loss_mender(output_window& out, size_t unit, pmt::pmt_t length_key,
                std::function<void(const gr::tag_t&)> write);

    /// Before the output's own restart. If the stream `resumes`, it may do so within a packet.
    void restart(bool resumes);

    /// Fills up the packet that the loss has cut, and returns whether there was one.
    bool end_packet();

    /// The next bit is to have this place in its byte.
    void move_to_bit(size_t place);

    /// For each block, with the tags at positions in its `amount` of output. What lies before the
    /// first packet after a loss becomes a packet of its own. So does a block that is not `placed`.
    void check_packets(std::vector<gr::tag_t>& tags, size_t amount, bool placed);

private:
    uint64_t item() const { return d_out.position() / d_unit; }
    bool is_tagged() const { return d_packet_end > 0 && d_packet_end >= item(); }
    void write_zeros(size_t amount);
    void mark(uint64_t items);

    output_window& d_out;
    const size_t d_unit;
    const pmt::pmt_t d_length_key;
    const std::function<void(const gr::tag_t&)> d_write;
    uint64_t d_packet_end = 0; // item
    bool d_lacks_start = false;
};

} // namespace gr::shaping
