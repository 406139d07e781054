// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/frame_counter.h"
#include "ofdm/format.h"

namespace gr::shaping
{

/// The equalised data rows of OFDM frames to packets.
class ofdm_frame_reader
{
public:
    struct frame {
        ofdm_header header;
        std::vector<sample> symbols; ///< all data rows, or the first ones
        std::vector<float> variances;
        double time = 0;      ///< in rows
        double frequency = 0; ///< in sample rates
    };

    struct segment {
        frame_report report; ///< only `counts` and `note`
        std::vector<std::vector<uint8_t>> packets;
    };

    explicit ofdm_frame_reader(const ofdm_grid& grid) : d_format(grid) {}

    const ofdm_format& format() const { return d_format; }

    /// The good segments. Without a link, all count as bad.
    std::vector<segment> read(const frame& given, ofdm_link* link);

    frame_counts counts() const { return d_counter.counts(); }

private:
    bool decode(const frame& given, size_t index, ofdm_link& link, const segment_size& size);

    ofdm_format d_format;
    frame_counter d_counter;
    std::vector<sample> d_symbols;
    std::vector<float> d_variances;
    std::vector<uint8_t> d_bits, d_bytes;
    std::vector<decoding> d_results;
};

} // namespace gr::shaping
