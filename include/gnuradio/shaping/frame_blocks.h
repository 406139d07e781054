// SPDX-License-Identifier: GPL-3.0-or-later
// A link as streams of whole frames, in one block each way or in three. Bits are one a byte, unless
// `packed` puts 8 payload bits in a byte, first bit highest. Tags, `pad`, and `start_tag` on
// the side of the symbols, behave as in stream_blocks.h.
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/shaping/counters.h>
#include <gnuradio/shaping/link.h>

namespace gr::shaping
{

/// Any block below. Its counters count frames.
class SHAPING_API frame_block : virtual public gr::block, public counters
{
public:
    using sptr = std::shared_ptr<frame_block>;

    /// The share of bad frames among the last 100, and NaN before the first. Any thread may ask.
    virtual double frame_error_rate() const = 0;

    /// Switches as switching.h tells. `parts` has no effect, as a link's tag names its code. A
    /// block takes what it was made from, and throws std::invalid_argument else.
    virtual void set_link(const link& design, const std::string& name,
                          const std::vector<std::string>& parts) = 0;
    virtual void set_code(const ldpc& code, const std::string& name) = 0;
};

/// A block that weighs symbols by E|noise|^2, which any thread may set. An optional second input
/// gives it for each symbol instead.
class SHAPING_API soft_frame_block : public frame_block
{
public:
    using sptr = std::shared_ptr<soft_frame_block>;

    virtual float noise_variance() const = 0;
    virtual void set_noise_variance(float value) = 0;
};

/// Payload to symbols; the same as the next three in a row.
SHAPING_API frame_block::sptr link_modulator_bc(const link& design, bool packed = false,
                                                const std::string& start_tag = "",
                                                bool pad = false);
SHAPING_API frame_block::sptr link_matcher_bb(const link& design, bool packed = false,
                                              bool pad = false);
SHAPING_API frame_block::sptr ldpc_encoder_bb(const ldpc& code);
SHAPING_API frame_block::sptr qam_mapper_bc(const link& design, const std::string& start_tag = "");

/// Symbols to payload; the same as the next three in a row.
SHAPING_API soft_frame_block::sptr link_demodulator_cb(const link& design, float noise_variance,
                                                       bool packed = false,
                                                       const std::string& start_tag = "",
                                                       bool pad = false);
SHAPING_API soft_frame_block::sptr soft_demapper_cf(const link& design, float noise_variance,
                                                    const std::string& start_tag = "");
SHAPING_API frame_block::sptr ldpc_decoder_fb(const ldpc& code);
SHAPING_API frame_block::sptr link_dematcher_bb(const link& design, bool packed = false,
                                                bool pad = false);

} // namespace gr::shaping
