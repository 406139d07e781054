// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/codec.h>
#include <gnuradio/shaping/counters.h>

#include <atomic>
#include <mutex>

namespace gr::shaping
{

/// Keeps a block's counters and tells the log and the "status" port about trouble.
class reporter
{
public:
    reporter(gr::block& owner, gr::logger_ptr log);

    /// Counts the next block. A `cause` replaces the usual explanation, and is logged once.
    void count(status outcome, const std::string& cause = "");

    /// The same, and tags the block at `offset` of output 0 if it is bad. Given its `items`, it
    /// also tells later blocks how far that holds.
    void count(status outcome, uint64_t offset, size_t items = 0, const std::string& cause = "");

    /// Counts bits or symbols as dropped. `details` joins the status message.
    void drop(uint64_t amount, const std::string& error, const std::string& explanation,
              const pmt::pmt_t& details = pmt::make_dict());

    /// The same for what is already in `dropped`.
    void report_dropped(uint64_t amount, const std::string& error, const std::string& explanation,
                        const pmt::pmt_t& details = pmt::make_dict());

    /// Tells the log of the 1st, 10th, 100th, ... such event.
    void log(const std::string& error, const std::string& explanation);

    void report(const std::string& error, const std::string& explanation,
                const pmt::pmt_t& details = pmt::make_dict());

    std::atomic<uint64_t> blocks{0};
    std::atomic<uint64_t> errors{0};
    std::atomic<uint64_t> dropped{0};

private:
    void publish(const std::string& error, const pmt::pmt_t& details);

    gr::block& d_owner;
    gr::logger_ptr d_log;
    std::string d_cause; // the last
    std::mutex d_mutex;  // guards d_reports
    std::map<std::string, uint64_t> d_reports;
};

/// Implements the counters of a public block class.
template <class Block>
class reporting : public Block
{
public:
    uint64_t blocks() const override { return d_report.blocks; }
    uint64_t errors() const override { return d_report.errors; }
    uint64_t dropped() const override { return d_report.dropped; }

protected:
    reporting() : d_report(*this, this->d_logger)
    {
        this->message_port_register_out(pmt::mp("status"));
    }

    reporter d_report;
};

} // namespace gr::shaping
