// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/marker_blocks.h>

#include "blocks/support/input_end.h"
#include "blocks/support/reporter.h"
#include "blocks/tags/keys.h"
#include "blocks/tags/tag_carrier.h"
#include "link/marker/framer.h"

namespace gr::shaping
{
namespace
{

// Added to positions for the tags, as a stream may begin within its first marker.
constexpr int64_t origin = int64_t{1} << 40;

class finding_block final : public reporting<marker_block>
{
public:
    explicit finding_block(markers::frame_format format)
        : gr::block("find_marker", gr::io_signature::make(1, 1, sizeof(sample)),
                    gr::io_signature::makev(1, 2, {sizeof(sample), sizeof(float)})),
          d_format(std::move(format)), d_framer(std::make_unique<markers::framer>(d_format, 0)),
          d_places([this](size_t place) { return d_format.data_position(place); })
    {
        set_output_multiple(static_cast<int>(d_format.length));
        set_relative_rate(d_format.length,
                          d_framer->most_needed()); // which sizes the input's buffer
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        d_framer = std::make_unique<markers::framer>(d_format, read_position());
        d_carrier.restart();
        d_tags_until = nitems_read(0);
        return true;
    }

    // The stream's end needs a call even if no symbol is left, to report what it cut short.
    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        const int64_t needed = d_framer->needed_until() - read_position();
        required[0] = input_done(*this) ? 0 : static_cast<int>(needed);
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const markers::stream_view stream{static_cast<const sample*>(input_items[0]),
                                          read_position(), read_position() + ninput_items[0],
                                          input_ends_with(*this, ninput_items[0])};
        auto* data = static_cast<sample*>(output_items[0]);
        auto* variances = output_items.size() > 1 ? static_cast<float*>(output_items[1]) : nullptr;
        read_tags(stream.end);
        size_t made = 0;
        while (made + d_format.length <= static_cast<size_t>(noutput_items)) {
            const auto block = d_framer->next(stream, data + made,
                                              variances != nullptr ? variances + made : nullptr);
            report_notices();
            if (!block)
                break;
            made += pass_on(*block, nitems_written(0) + made);
        }
        d_carrier.drop_before(origin + d_framer->earliest_marker(), true);
        consume_each(static_cast<int>(d_framer->needed_from() - stream.first));
        return stream.is_last && made == 0 ? WORK_DONE : static_cast<int>(made);
    }

private:
    int64_t read_position() { return static_cast<int64_t>(nitems_read(0)); }

    void report_notices()
    {
        d_report.dropped += d_framer->take_skipped();
        for (const markers::notice& notice : d_framer->take_notices()) {
            if (notice.dropped > 0)
                d_report.drop(notice.dropped, notice.error, notice.explanation);
            else
                d_report.report(notice.error, notice.explanation);
        }
    }

    void read_tags(uint64_t end)
    {
        get_tags_in_range(d_tags, 0, d_tags_until, std::max(end, d_tags_until));
        d_tags_until = std::max(end, d_tags_until);
        for (gr::tag_t& tag : d_tags) {
            tag.offset += origin;
            if (tag.key == keys().level)
                check_level(tag.value);
            else
                d_carrier.add(tag);
        }
    }

    // A marker of QAM points passes for the standard one, but gives the data a wrong level.
    void check_level(const pmt::pmt_t& level)
    {
        if (pmt::is_real(level) && std::abs(pmt::to_double(level) - 1) > 0.01 &&
            d_format.marker == markers::marker_sequence())
            d_report.report("mismatch", "the markers are made of a constellation's points, so the "
                                        "symbols come out at a wrong level; give Find Marker the "
                                        "constellation of Add Marker (Symbols)");
    }

    // Counts the block that goes out at `offset`, and gives it its tags. Returns how much of it is
    // data, which is less than all at the end of a tagged stream.
    size_t pass_on(const markers::framer::block& block, uint64_t offset)
    {
        const auto start = static_cast<uint64_t>(origin + block.marker);
        const side frame{d_format.period()};
        const auto& carried =
            d_carrier.take({start, frame, {d_format.length}, frame.size, d_places});
        if (carried.refused)
            d_report.report("length", "a length tag is not whole frames, and is dropped");
        for (gr::tag_t tag : carried.tags) {
            tag.offset += offset;
            add_item_tag(0, tag);
        }
        if (block.before != markers::framer::gap::none) {
            const bool lost = block.before == markers::framer::gap::lost;
            add_item_tag(0, offset, keys().gap, pmt::from_uint64(lost ? d_format.length : 0));
        }
        d_report.count(block.aligned ? status::ok : status::unaligned, offset, carried.kept);
        return carried.kept;
    }

    const markers::frame_format d_format;
    std::unique_ptr<markers::framer> d_framer;
    const placement d_places;
    tag_carrier d_carrier{"packet_len", {layer::marked, layer::symbols}};
    uint64_t d_tags_until = 0;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

std::vector<sample> standard_marker()
{
    return markers::marker_sequence();
}

std::vector<sample> standard_pilots(size_t length, size_t spacing)
{
    return markers::pilot_sequence(length, spacing);
}

std::vector<sample> standard_lead()
{
    return markers::lead_sequence();
}

marker_block::sptr find_marker(size_t length, const marker_symbols& known)
{
    markers::frame_format format{length, known.spacing, known.marker, known.pilots, known.lead};
    format.check();
    return gnuradio::make_block_sptr<finding_block>(std::move(format));
}

marker_block::sptr find_marker(size_t length, const std::vector<sample>& marker)
{
    return find_marker(length, marker_symbols{marker, {}, {}});
}

} // namespace gr::shaping
