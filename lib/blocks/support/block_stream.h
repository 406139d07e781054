// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/support/input_window.h"
#include "blocks/support/loss_mender.h"
#include "blocks/support/output_window.h"
#include "blocks/support/recent_errors.h"
#include "blocks/switching/announcer.h"
#include "blocks/switching/design_tracker.h"

namespace gr::shaping
{

struct stream_options {
    step layers;
    design_kind kind = design_kind::none;
    /// A sender marks each block with it, and a receiver aligns to it. Empty for none.
    std::string start_tag{};
    std::string length_tag = "packet_len";
    /// Whether the payload ends with a record; see padding.h.
    bool pad = false;
    /// Items of output before the first block and after the last.
    std::vector<uint8_t> lead_in{};
    std::vector<uint8_t> lead_out{};
    /// For the first block, at offset 0.
    std::vector<gr::tag_t> first_tags{};
    bool keeps_error_rate = false;
};

/// A stream on its way through a block of fixed rate: the place in input and output, the design
/// there, and what passing or dropping input means for tags and counters.
class block_stream
{
public:
    block_stream(gr::block& owner, reporter& report, const setting& first, stream_options given);

    /// For empty buffers; that of the input holds `capacity` items. The stream `resumes` unless the
    /// last run saw its end.
    void restart(size_t capacity, bool resumes);

    /// A tag of the input, as GNU Radio gives it.
    void add_tag(gr::tag_t tag);

    const setting& now() const { return tracker.designs.current(); }
    bool is_following() const { return tracker.designs.trouble().empty(); }

    /// Makes the switches that are due here. Returns whether the stream has named its design.
    bool switch_here();

    /// The input up to the next switch, gap or start of a block. It may be more than has come.
    uint64_t stretch() const;

    /// Converts blocks at the present position, unless `source` is given. Returns where they are.
    const uint8_t* convert(size_t blocks, status* outcome, const uint8_t* source = nullptr);

    /// The shape of the next block.
    block_shape shape() const
    {
        return {in.position(), now().in, now().out, now().in.size, now().places};
    }

    /// Passes on what was written for this shape, which is so many blocks of the design. Returns
    /// false if less than its output was kept.
    bool pass(const block_shape& shape, const status* outcome, size_t blocks = 1);

    /// Drops input. The caller reports it.
    void skip(uint64_t amount);

    /// Writes a sender's lead, if it has one.
    void lead_in();
    void lead_out();

    /// Reports if the stream is in another design than the given one.
    void tell_difference();

    const stream_options options;
    reporter& report;
    input_window in;
    output_window out;
    aligner starts;
    tag_carrier tags;
    design_tracker tracker;
    recent_errors recent;

private:
    /// Input is missing before this position, in pieces of this length.
    struct gap {
        uint64_t position;
        uint64_t length;
    };

    void take_gaps();
    void mend_loss();
    void write_tag(gr::tag_t tag);
    void write_lead(const std::vector<uint8_t>& items, bool is_packet);
    void announce(bool begins_packet);
    status judged(status own, bool spoiled) const;
    const std::string& cause_of(status outcome) const;

    gr::block& d_owner;
    const pmt::pmt_t d_start_key;
    announcer d_announcer;
    loss_mender d_mender;
    std::deque<gap> d_gaps;
    std::optional<uint64_t> d_adrift; // since a gap there, the place in the stream is unknown
    std::vector<gr::tag_t> d_block_tags;
    bool d_lost = false; // before the next block
    bool d_begun = false;
};

} // namespace gr::shaping
