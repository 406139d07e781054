// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/reporter.h"

#include "blocks/tags/keys.h"

#include <gnuradio/block_detail.h>

namespace gr::shaping
{
namespace
{

const char* explain(status outcome)
{
    if (outcome == status::overflow)
        return "a block overflowed and lost its end; overflow='guard' prevents this";
    if (outcome == status::not_bits)
        return "the input holds values above 1; is it packed?";
    if (outcome == status::unaligned)
        return "a block has lost or gained symbols, or the signal has faded; filters keep the end "
               "of a stream unless Add Marker has a lead";
    if (outcome == status::spoiled)
        return "a block is made of input that an earlier block has marked as bad";
    if (outcome == status::undecodable)
        return "a frame could not be decoded; check the SNR, the noise variance, and that frames "
               "start where they should";
    return "a block is not one of this design's; check the channel, the alignment and the design";
}

bool is_power_of_ten(uint64_t value)
{
    while (value % 10 == 0)
        value /= 10;
    return value == 1;
}

} // namespace

reporter::reporter(gr::block& owner, gr::logger_ptr log) : d_owner(owner), d_log(std::move(log)) {}

void reporter::count(status outcome, const std::string& cause)
{
    if (outcome != status::ok) {
        ++errors;
        if (cause.empty())
            log(to_string(outcome), explain(outcome));
        else if (cause != d_cause)
            d_log->warn("{}", d_cause = cause);
        publish(to_string(outcome), pmt::make_dict());
    }
    ++blocks;
}

void reporter::count(status outcome, uint64_t offset, size_t items, const std::string& cause)
{
    if (outcome != status::ok) {
        const auto detail = d_owner.detail();
        const pmt::pmt_t name = pmt::mp(to_string(outcome));
        detail->add_item_tag(0, tag_at(offset, keys().error, name, d_owner.alias_pmt()));
        if (items > 0)
            detail->add_item_tag(0, tag_at(offset, keys().spoiled, pmt::from_uint64(items)));
    }
    count(outcome, cause);
}

void reporter::drop(uint64_t amount, const std::string& error, const std::string& explanation,
                    const pmt::pmt_t& details)
{
    dropped += amount;
    report_dropped(amount, error, explanation, details);
}

void reporter::report_dropped(uint64_t amount, const std::string& error,
                              const std::string& explanation, const pmt::pmt_t& details)
{
    report(error, explanation,
           pmt::dict_add(details, pmt::mp("dropped"), pmt::from_uint64(amount)));
}

void reporter::log(const std::string& error, const std::string& explanation)
{
    const std::lock_guard lock(d_mutex);
    const uint64_t times = ++d_reports[error];
    if (times == 1)
        d_log->warn("{}", explanation);
    else if (is_power_of_ten(times))
        d_log->warn("{} ({} times)", explanation, times);
}

void reporter::report(const std::string& error, const std::string& explanation,
                      const pmt::pmt_t& details)
{
    log(error, explanation);
    publish(error, details);
}

void reporter::publish(const std::string& error, const pmt::pmt_t& details)
{
    const pmt::pmt_t counted = pmt::dict_add(details, pmt::mp("block"), pmt::from_uint64(blocks));
    d_owner.message_port_pub(pmt::mp("status"),
                             pmt::dict_add(counted, pmt::mp("error"), pmt::mp(error)));
}

} // namespace gr::shaping
