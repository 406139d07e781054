// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/support/reporter.h"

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
        return "a block has lost or gained symbols, or the signal has faded";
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

pmt::pmt_t reporter::error_key()
{
    static const pmt::pmt_t key = pmt::mp("shaping_error");
    return key;
}

void reporter::count(status outcome)
{
    if (outcome != status::ok) {
        ++errors;
        report(to_string(outcome), explain(outcome));
    }
    ++blocks;
}

void reporter::count(status outcome, uint64_t offset)
{
    if (outcome != status::ok) {
        gr::tag_t tag;
        tag.offset = offset;
        tag.key = error_key();
        tag.value = pmt::mp(to_string(outcome));
        tag.srcid = d_owner.alias_pmt();
        d_owner.detail()->add_item_tag(0, tag);
    }
    count(outcome);
}

void reporter::drop(uint64_t amount, const std::string& error, const std::string& explanation,
                    const pmt::pmt_t& details)
{
    dropped += amount;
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

void reporter::report(const std::string& error, const std::string& explanation, pmt::pmt_t details)
{
    log(error, explanation);
    details = pmt::dict_add(details, pmt::mp("block"), pmt::from_uint64(blocks));
    d_owner.message_port_pub(pmt::mp("status"),
                             pmt::dict_add(details, pmt::mp("error"), pmt::mp(error)));
}

} // namespace gr::shaping
