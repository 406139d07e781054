// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/modem/frame_publisher.h"

#include <utility>

namespace gr::shaping
{
namespace
{

pmt::pmt_t dictionary_of(const frame_report& report)
{
    const std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries = {
        {"ok", pmt::from_bool(report.error.empty())},
        {"error", pmt::mp(report.error)},
        {"mode", pmt::mp(report.mode)},
        {"mode_id", pmt::from_long(report.mode_id)},
        {"counter", pmt::from_long(report.counter)},
        {"snr_db", pmt::from_double(report.snr_db)},
        {"carrier_offset", pmt::from_double(report.carrier_offset)},
        {"clock_ppm", pmt::from_double(report.clock_ppm)},
        {"iterations", pmt::from_long(report.iterations)},
        {"good", pmt::from_uint64(report.counts.good)},
        {"bad", pmt::from_uint64(report.counts.bad)},
        {"missed", pmt::from_uint64(report.counts.missed)},
        {"inverted", pmt::from_bool(report.inverted)},
        {"clipped", pmt::from_double(report.clipped)},
        {"compression_db", pmt::from_double(report.compression_db)},
        {"delay_spread", pmt::from_double(report.delay_spread)},
        {"echo_loss_db", pmt::from_double(report.echo_loss_db)},
        {"sample", pmt::from_uint64(report.sample)},
    };
    pmt::pmt_t dictionary = pmt::make_dict();
    for (const auto& [key, value] : entries)
        dictionary = pmt::dict_add(dictionary, pmt::mp(key), value);
    return dictionary;
}

} // namespace

frame_publisher::frame_publisher(gr::block& owner, gr::logger_ptr log)
    : d_owner(owner), d_log(std::move(log))
{
}

void frame_publisher::warn(const frame_report& report)
{
    if (report.error == "unknown_format" && report.mode_id >= first_user_mode &&
        !std::exchange(d_warned_of_format, true))
        d_log->warn("a frame is in the user's mode {}, which this receiver was not given",
                    report.mode_id);
    // Noise can pass for one such header, but not for two with successive counters.
    if (report.error == "unknown_format" &&
        std::exchange(d_next_unknown, report.counter + 1) == report.counter &&
        !std::exchange(d_warned_of_format, true))
        d_log->warn("a frame has a newer format or mode; upgrade gr-shaping to receive it");
    if (report.error.empty() && report.inverted && !std::exchange(d_warned_of_inversion, true))
        d_log->warn("I and Q are swapped; the receiver allows for that");
    if (report.error == "undecodable" && report.clipped >= harmful_clipping &&
        !std::exchange(d_warned_of_clipping, true))
        d_log->warn("the samples are clipped, and frames are lost; lower the gain");
    if (report.error == "undecodable" && report.echo_loss_db >= harmful_echo_loss_db &&
        !std::exchange(d_warned_of_echoes, true))
        d_log->warn("frames are lost, and echoes with a delay spread of {:.1f} symbols cost {:.1f} "
                    "dB; lower the symbol rate, or move an antenna",
                    report.delay_spread, report.echo_loss_db);
}

pmt::pmt_t frame_publisher::publish(const frame_report& report)
{
    {
        const std::lock_guard lock(d_mutex);
        d_last = report;
        d_last.symbols.clear();
    }
    warn(report);
    pmt::pmt_t metadata = dictionary_of(report);
    d_owner.message_port_pub(pmt::mp("status"), metadata);
    const pmt::pmt_t port = pmt::mp("symbols");
    if (!report.symbols.empty() && !pmt::is_null(d_owner.message_subscribers(port)))
        d_owner.message_port_pub(
            port, pmt::cons(metadata, pmt::init_c32vector(report.symbols.size(), report.symbols)));
    return metadata;
}

frame_report frame_publisher::last() const
{
    const std::lock_guard lock(d_mutex);
    return d_last;
}

} // namespace gr::shaping
