// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/marker_blocks.h>

#include "blocks/support/input_end.h"
#include "blocks/support/reporter.h"
#include "link/marker.h"
#include "random.h"

namespace gr::shaping
{
namespace
{

size_t checked(size_t length)
{
    if (length < 1 || length > size_t{1} << 24)
        throw std::invalid_argument("length must be from 1 to 16777216 symbols");
    return length;
}

class finding_block final : public reporting<marker_block>
{
public:
    finding_block(size_t length, const std::vector<sample>& marker)
        : gr::block("find_marker", gr::io_signature::make(1, 1, sizeof(sample)),
                    gr::io_signature::make(1, 1, sizeof(sample))),
          d_tracker(marker, length), d_length(length), d_size(marker.size())
    {
        set_history(lead + 1);
        set_output_multiple(static_cast<int>(length));
        set_relative_rate(length, length + 2 * d_size + lead); // which sizes the input's buffer
        set_tag_propagation_policy(TPP_DONT);
    }

    bool start() override
    {
        d_locked &= nitems_read(0) > 0;
        return true;
    }

    void forecast(int /*noutput_items*/, gr_vector_int& required) override
    {
        required[0] = static_cast<int>(input_done(*this) ? 1 : wanted());
    }

    int general_work(int noutput_items, gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        const auto* in = static_cast<const sample*>(input_items[0]);
        auto* out = static_cast<sample*>(output_items[0]);
        const auto offered = static_cast<size_t>(ninput_items[0]);
        const bool last = input_ends_with(*this, ninput_items[0]);
        size_t used = 0, made = 0;
        while (made + d_length <= static_cast<size_t>(noutput_items)) {
            const size_t left = offered - used;
            if (left < wanted() &&
                !(last && d_locked && left + lead >= d_size + d_length && left > d_size))
                break;
            if (d_locked) {
                used += pass(in, used, left, out, made);
                made += d_length;
            } else {
                used += search(in + used, left);
            }
        }
        consume_each(static_cast<int>(used));
        return last && used == 0 && made == 0 ? WORK_DONE : static_cast<int>(made);
    }

private:
    // A block such as Channel Model takes a few symbols off each end of the stream. The history
    // stands for those before the first marker, and zeros for those after the last block.
    static constexpr size_t lead = 16;

    size_t wanted() const { return d_locked ? d_length + 2 * d_size : d_tracker.look_ahead() + 1; }

    size_t search(const sample* y, size_t left)
    {
        const size_t starts = left - d_tracker.look_ahead();
        const auto found = d_tracker.find(y, starts);
        d_locked = found.has_value();
        d_skipped += found.value_or(starts);
        if (!d_locked && d_skipped > d_patience) {
            d_patience = SIZE_MAX;
            d_report.report(
                "unaligned",
                "no marker is found; check the length, the constellation and the symbol timing");
        }
        return found.value_or(starts);
    }

    // Returns how far to move on.
    size_t pass(const sample* in, size_t used, size_t left, sample* out, size_t made)
    {
        const size_t period = d_size + d_length;
        const bool more = left >= period + d_size;
        const bool closed = more && d_tracker.confirms(in + used + period);
        std::vector<sample> filled;
        if (left < period) {
            filled.assign(in + used, in + used + left);
            filled.resize(period);
        }
        d_tracker.correct(filled.empty() ? in + used : filled.data(), closed, out + made);

        // Tags belong to the items `lead` further on. Those of skipped symbols go to the block's
        // start.
        const uint64_t start = nitems_read(0) + used + d_size - lead;
        const uint64_t offset = nitems_written(0) + made;
        get_tags_in_range(d_tags, 0, std::min(d_tagged_until, start), start + d_length);
        for (gr::tag_t& tag : d_tags) {
            if (tag.offset < d_tagged_until)
                continue;
            tag.offset = offset + std::max(tag.offset, start) - start;
            add_item_tag(0, tag);
        }
        d_tagged_until = start + d_length;

        if (d_report.blocks == 0)
            d_report.dropped += d_skipped - std::min(d_skipped, lead);
        d_skipped = 0;
        d_report.count((more && !closed) || left < period ? status::unaligned : status::ok, offset);
        d_locked = closed;
        return closed ? period : more ? d_size : std::max(left, lead) - lead;
    }

    marker_tracker d_tracker;
    const size_t d_length;
    const size_t d_size;   // of the marker
    bool d_locked = false; // a marker starts at the next symbol
    size_t d_skipped = 0;
    size_t d_patience = 10 * (d_length + d_size) + 100000;
    uint64_t d_tagged_until = 0;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

std::vector<sample> standard_marker()
{
    constexpr uint64_t seed = (uint64_t{7} << 32) + 76; // for low side lobes
    std::vector<sample> marker(64);
    for (size_t i = 0; i < marker.size(); ++i) {
        const uint64_t random = splitmix(seed, i);
        marker[i] =
            sample(random >> 63 != 0 ? -1 : 1, (random >> 62 & 1) != 0 ? -1 : 1) * 0.70710678F;
    }
    return marker;
}

marker_block::sptr find_marker(size_t length, const std::vector<sample>& marker)
{
    return gnuradio::make_block_sptr<finding_block>(checked(length), marker);
}

} // namespace gr::shaping
