// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/packets.h"
#include "ofdm/format.h"

namespace gr::shaping
{

/// Packets to the symbols of OFDM frames. The calls for packets are those of modem_tx.
class ofdm_frame_writer
{
public:
    ofdm_frame_writer(const ofdm_grid& grid, const ofdm_link& link);

    /// From the next frame on. Throws std::invalid_argument if that would exceed most_rows().
    void set_link(const ofdm_link& link);

    /// Of any frame, without its sync words.
    size_t most_rows() const { return d_format.rows(d_most_data_rows); }
    size_t carriers() const { return d_format.carriers(); }

    void send(const uint8_t* data, size_t size) { d_packets.push(data, size); }
    size_t queued() const { return d_packets.queued(); }
    size_t queued_packets() const { return d_packets.count(); }
    bool fills_segment() const { return queued() >= d_size.packet_bytes; }
    size_t packet_bytes(size_t note_bytes) const;

    /// Adds as much of the queue as fits. True if the frame is then full.
    bool add_segment(const std::vector<uint8_t>& note);
    bool has_segments() const { return d_header.segments > 0; }

    /// Appends the rows of the frame, and begins the next.
    void write_frame(std::vector<sample>& symbols);

private:
    size_t rows_for(size_t symbols) const { return (symbols + carriers() - 1) / carriers(); }

    ofdm_format d_format;
    ofdm_link d_link;
    segment_size d_size;
    size_t d_usual_symbols;
    size_t d_most_data_rows;
    std::optional<ofdm_link> d_next_link;
    packet_splitter d_packets;
    ofdm_header d_header;
    uint16_t d_counter = 0;
    std::vector<uint8_t> d_bytes, d_bits;
    std::vector<status> d_outcomes;
    std::vector<sample> d_data;
};

} // namespace gr::shaping
