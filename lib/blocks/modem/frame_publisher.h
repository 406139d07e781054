// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/modem.h>

#include <mutex>

namespace gr::shaping
{

/// Serves the ports "status" and "symbols" of a receiver block, and keeps the last report.
class frame_publisher
{
public:
    frame_publisher(gr::block& owner, gr::logger_ptr log);

    /// Returns the report as a dictionary.
    pmt::pmt_t publish(const frame_report& report);

    /// Without its symbols. Any thread may ask.
    frame_report last() const;

private:
    void warn(const frame_report& report);

    gr::block& d_owner;
    gr::logger_ptr d_log;
    unsigned d_next_unknown = 0;
    bool d_warned_of_format = false;
    bool d_warned_of_inversion = false;
    bool d_warned_of_clipping = false;
    bool d_warned_of_echoes = false;
    mutable std::mutex d_mutex; // guards d_last
    frame_report d_last;
};

} // namespace gr::shaping
