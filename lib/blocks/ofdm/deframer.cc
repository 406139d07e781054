// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/ofdm/frame_gatherer.h"
#include "blocks/ofdm/keys.h"
#include "blocks/ofdm/link_message.h"
#include "blocks/support/byte_output.h"
#include "blocks/support/input_end.h"
#include "ofdm/frame_reader.h"

#include <gnuradio/io_signature.h>

#include <cstdio>
#include <mutex>

#include <utility>

namespace gr::shaping
{
namespace
{

using output = ofdm_deframer::output;
using shared_link = std::shared_ptr<ofdm_link>;

// The start of its fingerprint.
std::string name_of(uint32_t link)
{
    std::array<char, 12> text{};
    std::snprintf(text.data(), text.size(), "%05x", link);
    return text.data();
}

double mean_db(const std::vector<float>& snr_db)
{
    double sum = 0;
    for (const float own : snr_db)
        sum += std::pow(10, own / 10);
    return 10 * std::log10(sum / static_cast<double>(snr_db.size()));
}

class deframer_block final : public ofdm_deframer
{
public:
    deframer_block(const ofdm_grid& grid, const std::vector<ofdm_link>& links, output kind,
                   const std::string& length_key, bool end_with_stream)
        : gr::block("ofdm_deframer", gr::io_signature::makev(2, 2, {sizeof(sample), sizeof(float)}),
                    kind == output::pdus ? gr::io_signature::make(0, 0, 0)
                                         : gr::io_signature::make(1, 1, 1)),
          d_period(grid.period()), d_kind(kind), d_packet_key(pmt::mp(length_key)),
          d_end_with_stream(end_with_stream), d_reader(grid),
          d_frames(d_keys.length, d_reader.format().most_data_rows() * grid.data_carriers.size()),
          d_output(*this, d_logger), d_report(*this, d_logger)
    {
        set_tag_propagation_policy(TPP_DONT);
        for (const char* port : {"out", "status", "symbols", "gap", "accepted"})
            message_port_register_out(pmt::mp(port));
        for (const ofdm_link& link : links)
            d_given.push_back(checked(link));
        if (links.empty())
            throw std::invalid_argument("link must be one link or more");
        message_port_register_in(pmt::mp("link"));
        set_msg_handler(pmt::mp("link"), [this](const pmt::pmt_t& message) { accept(message); });
    }

    void add_link(const ofdm_link& link) override
    {
        shared_link own = checked(link);
        const std::lock_guard lock(d_mutex);
        const auto is_same = [&](const shared_link& other) { return other->id == link.id; };
        d_recent.erase(std::remove_if(d_recent.begin(), d_recent.end(), is_same), d_recent.end());
        d_recent.push_front(std::move(own));
        d_recent.resize(std::min(d_recent.size(), recent_links));
    }

    pmt::pmt_t report() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_status;
    }

    uint64_t gaps() const override { return d_output.gaps; }
    uint64_t lost() const override { return d_output.lost; }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const bool waits = d_output.empty() && !d_ended && !input_done(*this);
        required = {waits ? 1 : 0, waits ? 1 : 0};
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_output.empty()) {
            if (std::exchange(d_ended, false))
                return WORK_DONE;
            take(input_items, std::min(ninput_items[0], ninput_items[1]));
        }
        if (d_kind == output::pdus)
            return 0;
        return d_output.hand_over(static_cast<uint8_t*>(output_items[0]), noutput_items);
    }

private:
    shared_link checked(const ofdm_link& link) const
    {
        [[maybe_unused]] const segment_size size(link, d_reader.format());
        return std::make_shared<ofdm_link>(link);
    }

    void accept(const pmt::pmt_t& message)
    {
        try {
            add_link(link_in(message, d_given.front()->coding.code()));
        } catch (const std::exception& error) {
            d_report.log("refused", error.what());
            return;
        }
        message_port_pub(pmt::mp("accepted"), message);
    }

    shared_link link_named(uint32_t id) const
    {
        const std::lock_guard lock(d_mutex);
        for (const auto* links : {&d_recent, &d_given})
            for (const shared_link& link : *links)
                if (link->id == id)
                    return link;
        return {};
    }

    void take(const gr_vector_const_void_star& in, int offered)
    {
        if (offered == 0) {
            d_ended = input_ends_with(*this, 0);
            if (d_ended && d_kind == output::stream)
                d_output.finish(d_reader.counts());
            return;
        }
        const frame_gatherer::piece piece = d_frames.next(*this, offered);
        if (!piece.is_stray) {
            const auto* symbols = static_cast<const sample*>(in[0]);
            const auto* variances = static_cast<const float*>(in[1]);
            d_frame.symbols.insert(d_frame.symbols.end(), symbols, symbols + piece.count);
            d_frame.variances.insert(d_frame.variances.end(), variances, variances + piece.count);
        }
        if (piece.ends) {
            read_frame();
            d_frame.symbols.clear();
            d_frame.variances.clear();
        }
        consume_each(static_cast<int>(piece.count));
    }

    pmt::pmt_t tag_value(const pmt::pmt_t& key) const
    {
        for (const gr::tag_t& tag : d_frames.tags)
            if (pmt::eq(tag.key, key))
                return tag.value;
        return pmt::PMT_F;
    }

    void read_frame()
    {
        const pmt::pmt_t start = tag_value(d_keys.header), snr = tag_value(d_keys.snr);
        if (!pmt::is_tuple(start) || !pmt::is_dict(snr))
            return;
        d_frame.header = ofdm_header::unpacked(pmt::to_uint64(pmt::tuple_ref(start, 0)));
        const uint64_t first_sample = pmt::to_uint64(pmt::tuple_ref(start, 1));
        d_frame.time = static_cast<double>(first_sample) / static_cast<double>(d_period);
        d_frame.frequency = pmt::to_double(pmt::tuple_ref(start, 2));
        const bool is_own = d_frame.header.version == ofdm_header::own_version;
        const shared_link link = is_own ? link_named(d_frame.header.link) : nullptr;
        auto segments = d_reader.read(d_frame, link.get());
        const size_t bits =
            link ? segments.size() * segment_size(*link, d_reader.format()).bits : 0;
        const pmt::pmt_t status =
            publish(snr, error_of(is_own, link != nullptr, segments.size()), bits, first_sample);
        for (ofdm_frame_reader::segment& segment : segments)
            deliver(segment, status);
    }

    std::string error_of(bool is_own, bool has_link, size_t good)
    {
        const ofdm_header& header = d_frame.header;
        if (!is_own) {
            d_report.log("format", "a frame has a newer format; upgrade gr-shaping to receive it");
            return "unknown_format";
        }
        if (!has_link) {
            d_report.log("link", "a frame is in the link " + name_of(header.link) +
                                     "..., which this receiver was not given; give both ends the "
                                     "same link, with the same crc, or the same file");
            return "unknown_link";
        }
        if (good == header.segments)
            return "";
        const size_t symbols = header.data_rows * d_reader.format().carriers();
        return d_frame.symbols.size() < symbols ? "truncated" : "undecodable";
    }

    pmt::pmt_t publish(pmt::pmt_t status, const std::string& error, size_t bits,
                       uint64_t first_sample)
    {
        const pmt::pmt_t snr_db = pmt::dict_ref(status, pmt::mp("carrier_snr_db"), pmt::PMT_NIL);
        const frame_counts counts = d_reader.counts();
        const std::initializer_list<std::pair<const char*, pmt::pmt_t>> entries = {
            {"ok", pmt::from_bool(error.empty())},
            {"error", pmt::mp(error)},
            {"link", pmt::mp(name_of(d_frame.header.link))},
            {"snr_db", pmt::from_double(mean_db(pmt::f32vector_elements(snr_db)))},
            {"carrier_offset", pmt::from_double(d_frame.frequency)},
            {"bits", pmt::from_uint64(bits)},
            {"symbols", pmt::from_uint64(d_frame.header.data_rows * d_reader.format().carriers())},
            {"good", pmt::from_uint64(counts.good)},
            {"bad", pmt::from_uint64(counts.bad)},
            {"missed", pmt::from_uint64(counts.missed)},
            {"sample", pmt::from_uint64(first_sample)},
        };
        for (const auto& [key, value] : entries)
            status = pmt::dict_add(status, pmt::mp(key), value);
        {
            const std::lock_guard lock(d_mutex);
            d_status = status;
        }
        message_port_pub(pmt::mp("status"), status);
        if (const pmt::pmt_t port = pmt::mp("symbols"); !pmt::is_null(message_subscribers(port)))
            message_port_pub(port, pmt::cons(status, pmt::init_c32vector(d_frame.symbols.size(),
                                                                         d_frame.symbols)));
        return status;
    }

    void deliver(ofdm_frame_reader::segment& segment, const pmt::pmt_t& status)
    {
        std::vector<uint8_t> bytes;
        for (std::vector<uint8_t>& packet : segment.packets) {
            if (d_kind == output::pdus)
                message_port_pub(pmt::mp("out"),
                                 pmt::cons(status, pmt::init_u8vector(packet.size(), packet)));
            else if (d_kind == output::tagged_stream)
                d_output.add_packet(std::move(packet), d_packet_key);
            else
                bytes.insert(bytes.end(), packet.begin(), packet.end());
        }
        if (d_kind != output::stream || d_ended)
            return;
        d_output.add_frame(segment.report, std::move(bytes));
        d_ended = d_end_with_stream && d_output.stream_has_ended();
    }

    const size_t d_period;
    const output d_kind;
    const pmt::pmt_t d_packet_key;
    const bool d_end_with_stream;
    ofdm_keys d_keys;
    ofdm_frame_reader d_reader;
    frame_gatherer d_frames;
    ofdm_frame_reader::frame d_frame;
    byte_output d_output;
    reporter d_report;
    bool d_ended = false;
    mutable std::mutex d_mutex; // guards the rest
    std::deque<shared_link> d_given, d_recent;
    pmt::pmt_t d_status = pmt::PMT_NIL;
};

} // namespace

ofdm_deframer::sptr ofdm_deframer::make(const ofdm_grid& grid, const std::vector<ofdm_link>& links,
                                        output kind, const std::string& length_key,
                                        bool end_with_stream)
{
    return gnuradio::make_block_sptr<deframer_block>(grid, links, kind, length_key,
                                                     end_with_stream);
}

} // namespace gr::shaping
