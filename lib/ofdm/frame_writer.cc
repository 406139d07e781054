// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_writer.h"

#include "random.h"

#include <stdexcept>
#include <utility>

namespace gr::shaping
{
namespace
{

// Up to these, a frame takes more segments if there is data for them.
constexpr size_t usual_symbols = 9216, usual_rows = 48;
// A later link may be as long as DVB-S2's normal word on BPSK, whatever the first is.
constexpr size_t reserved_symbols = 64800;
constexpr uint64_t filler_seed = uint64_t{14} << 32;

} // namespace

ofdm_frame_writer::ofdm_frame_writer(const ofdm_grid& grid, const ofdm_link& link)
    : d_format(grid), d_link(link), d_size(link, d_format),
      d_usual_symbols(std::max(usual_symbols, usual_rows * carriers())),
      d_most_data_rows(
          std::min(rows_for(std::max({d_usual_symbols, reserved_symbols, d_size.symbols})),
                   d_format.most_data_rows()))
{
    d_usual_symbols = std::min(d_usual_symbols, d_most_data_rows * carriers());
}

void ofdm_frame_writer::set_link(const ofdm_link& link)
{
    const segment_size size(link, d_format);
    if (rows_for(size.symbols) > d_most_data_rows)
        throw std::invalid_argument(
            "link has " + std::to_string(size.symbols) +
            " symbols, but the buffers were made for " +
            std::to_string(d_most_data_rows * carriers()) +
            "; start with the longest link, or use a shorter code such as frame='short'");
    d_next_link = link;
    if (has_segments())
        return;
    d_link = *std::exchange(d_next_link, std::nullopt);
    d_size = size;
}

size_t ofdm_frame_writer::packet_bytes(size_t note_bytes) const
{
    return packet_splitter::room(d_size.packet_bytes, note_bytes);
}

bool ofdm_frame_writer::add_segment(const std::vector<uint8_t>& note)
{
    if (!has_segments()) {
        d_header.counter = d_counter % 1024;
        d_header.link = d_link.id;
    }
    d_packets.fill(d_size.packet_bytes, d_bytes, note);
    d_bytes.insert(d_bytes.begin(),
                   {static_cast<uint8_t>(d_counter >> 8), static_cast<uint8_t>(d_counter)});
    ++d_counter;
    d_bits.resize(d_size.bits);
    add_crc_and_scramble(d_header.context(d_header.segments++), d_bytes, d_bits);
    d_data.resize(d_header.segments * d_size.symbols);
    d_outcomes.resize(d_size.words);
    d_link.coding.modulate_batch(d_bits.data(), d_size.words,
                                 &d_data[d_data.size() - d_size.symbols], d_outcomes.data());
    return d_next_link || d_data.size() + d_size.symbols > d_usual_symbols ||
           d_header.segments == ofdm_header::most_segments;
}

void ofdm_frame_writer::write_frame(std::vector<sample>& symbols)
{
    d_header.data_rows = rows_for(d_data.size());
    while (d_data.size() % carriers() != 0) {
        const uint64_t bits = splitmix(filler_seed + d_header.counter, d_data.size());
        d_data.push_back(qpsk(bits >> 63, bits >> 62));
    }
    const auto append = [&](const std::vector<sample>& more) {
        symbols.insert(symbols.end(), more.begin(), more.end());
    };
    append(d_format.header_symbols(d_header));
    const size_t rows = d_format.rows(d_header.data_rows);
    for (size_t row = d_format.header_rows(), data_row = 0; row < rows; ++row) {
        if (d_format.is_training(row, d_header.data_rows)) {
            append(d_format.training_symbols(d_header, row));
            continue;
        }
        symbols.resize(symbols.size() + carriers());
        sample* out = &symbols[symbols.size() - carriers()];
        for (size_t i = 0; i < carriers(); ++i)
            out[d_link.carriers > 1 ? i : d_format.scattered(data_row, i)] =
                d_data[data_row * carriers() + i];
        ++data_row;
    }
    d_header.segments = 0;
    if (d_next_link)
        set_link(ofdm_link(*d_next_link));
}

} // namespace gr::shaping
