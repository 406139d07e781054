// SPDX-License-Identifier: GPL-3.0-or-later
// The rows of an OFDM frame after its sync words: header, data, and training between and after.
#pragma once

#include "modem/frame_format.h"
#include "ofdm/grid.h"

#include <optional>

namespace gr::shaping
{

struct ofdm_header {
    static constexpr unsigned own_version = 1;
    static constexpr size_t most_segments = 63, most_data_rows = 16383;

    unsigned version = own_version; // 2 bits
    size_t data_rows = 0;
    size_t segments = 0;
    unsigned counter = 0; // the last 10 bits of the first segment's
    uint32_t link = 0;

    uint64_t packed() const;
    static ofdm_header unpacked(uint64_t bits);

    /// What scrambles a segment and starts its CRC.
    frame_header context(size_t segment) const;
};

class ofdm_format
{
public:
    /// Throws std::invalid_argument unless the grid has sync words for Schmidl and Cox.
    explicit ofdm_format(const ofdm_grid& grid);

    size_t carriers() const { return d_carriers; }
    size_t header_rows() const;
    size_t most_data_rows() const { return d_most_data_rows; }

    /// With header and training.
    size_t rows(size_t data_rows) const;
    bool is_training(size_t row, size_t data_rows) const;

    std::vector<sample> header_symbols(const ofdm_header& header) const;
    std::vector<sample> training_symbols(const ofdm_header& header, size_t row) const;

    /// `symbols` are those of the header's rows, each times the conjugate of its channel.
    std::optional<ofdm_header> header_in(const std::vector<sample>& symbols) const;

    /// The carrier of a row's symbol for a link that is not loaded, which must not meet a fade with
    /// neighbours in its word.
    size_t scattered(size_t data_row, size_t index) const
    {
        const size_t carrier = d_scattered[index] + data_row % d_carriers;
        return carrier < d_carriers ? carrier : carrier - d_carriers;
    }

private:
    size_t d_carriers;
    size_t d_most_data_rows;
    std::vector<size_t> d_scattered;
};

/// The frames of a link that share a CRC. They begin with a counter of two bytes.
struct segment_size {
    static constexpr size_t counter_bytes = 2;

    /// Throws std::invalid_argument unless a frame of this format can hold it.
    segment_size(const ofdm_link& link, const ofdm_format& format);

    size_t words;
    size_t symbols;
    size_t bits;
    size_t packet_bytes; ///< for fragments of packets
};

} // namespace gr::shaping
