// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/reporter.h"
#include "modem/byte_stream.h"

#include <deque>

namespace gr::shaping
{

/// The bytes of good frames on a receiver block's output 0, with their gaps tagged, logged and told
/// on the port "gap".
class byte_output
{
public:
    byte_output(gr::block& owner, gr::logger_ptr log);

    void add_frame(const frame_report& frame, std::vector<uint8_t> bytes);

    /// As one packet of a tagged stream.
    void add_packet(std::vector<uint8_t> bytes, const pmt::pmt_t& length_key);

    /// No more frames will come.
    void finish(frame_counts counts);

    bool stream_has_ended() const { return d_stream.ended(); }
    bool empty() const { return d_ready.empty(); }
    int hand_over(uint8_t* out, size_t room);

    std::atomic<uint64_t> gaps{0};
    std::atomic<uint64_t> lost{0};

private:
    struct piece {
        std::vector<uint8_t> bytes;
        pmt::pmt_t key, value; // of a tag on the first, or null
        size_t next = 0;
    };

    void count_gap(uint64_t bytes, const char* explanation);

    gr::block& d_owner;
    reporter d_report;
    stream_tracker d_stream;
    std::optional<uint64_t> d_untagged; // a gap that waits for a byte to carry its tag
    std::deque<piece> d_ready;
};

} // namespace gr::shaping
