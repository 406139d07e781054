// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/format.h"

#include "modem/header_code.h"
#include "random.h"

#include <numeric>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

constexpr size_t header_words = 2, word_bits = 26;
constexpr size_t coded_header = header_words * header_symbols;
constexpr size_t rows_between_training = 24;
constexpr size_t most_cells = size_t{1} << 22;
constexpr size_t least_segment_bits = 2048;
constexpr uint64_t training_seed = uint64_t{12} << 32, repeat_seed = uint64_t{13} << 32;

frame_header word_of(uint64_t bits)
{
    return {static_cast<unsigned>(bits >> 23 & 7), static_cast<unsigned>(bits >> 16 & 127),
            static_cast<uint16_t>(bits)};
}

// The header's two words take turns, and are repeated to the end of their rows.
size_t coded_index(size_t place)
{
    const size_t index = place % coded_header;
    return index % header_words * header_symbols + index / header_words;
}

// Without it, the repeats would make a peak.
float repeat_sign(size_t place)
{
    return place >= coded_header && splitmix(repeat_seed, place) >> 63 != 0 ? -1.0F : 1.0F;
}

} // namespace

uint64_t ofdm_header::packed() const
{
    return uint64_t{version} << 50 | uint64_t{data_rows} << 36 | uint64_t{segments} << 30 |
           uint64_t{counter} << 20 | link;
}

ofdm_header ofdm_header::unpacked(uint64_t bits)
{
    return {static_cast<unsigned>(bits >> 50 & 3), bits >> 36 & most_data_rows,
            bits >> 30 & most_segments, static_cast<unsigned>(bits >> 20 & 1023),
            static_cast<uint32_t>(bits % ofdm_link::ids)};
}

frame_header ofdm_header::context(size_t segment) const
{
    return {0, link & 127, static_cast<uint16_t>(counter + segment)};
}

ofdm_format::ofdm_format(const ofdm_grid& grid) : d_carriers(grid.data_carriers.size())
{
    grid.check();
    d_most_data_rows = std::min(most_cells / grid.fft_len, ofdm_header::most_data_rows);
    std::array<size_t, 2> by_parity{};
    for (size_t carrier = 0; carrier < grid.fft_len; ++carrier)
        by_parity[carrier % 2] += grid.sync_words.front()[carrier] != sample() ? 1 : 0;
    if (grid.sync_words.size() != 2 || (by_parity[0] > 0) == (by_parity[1] > 0))
        throw std::invalid_argument("there must be two sync words, and sync_word1 must be 0 on "
                                    "every other carrier, and only there");
    if (d_carriers < 8)
        throw std::invalid_argument("occupied_carriers must list 8 carriers or more");
    size_t step = d_carriers * 618 / 1000;
    while (std::gcd(step, d_carriers) != 1)
        ++step;
    for (size_t i = 0; i < d_carriers; ++i)
        d_scattered.push_back(i * step % d_carriers);
}

size_t ofdm_format::header_rows() const
{
    return (coded_header + d_carriers - 1) / d_carriers;
}

size_t ofdm_format::rows(size_t data_rows) const
{
    const size_t training = (data_rows + rows_between_training - 1) / rows_between_training;
    return header_rows() + data_rows + training;
}

bool ofdm_format::is_training(size_t row, size_t data_rows) const
{
    return row >= header_rows() &&
           ((row - header_rows()) % (rows_between_training + 1) == rows_between_training ||
            row + 1 == rows(data_rows));
}

std::vector<sample> ofdm_format::header_symbols(const ofdm_header& header) const
{
    std::vector<sample> coded;
    for (const uint64_t bits : {header.packed() >> word_bits, header.packed()}) {
        const auto prefix = prefix_of(word_of(bits));
        coded.insert(coded.end(), prefix.begin() + preamble_symbols, prefix.end());
    }
    std::vector<sample> symbols(header_rows() * d_carriers);
    for (size_t place = 0; place < symbols.size(); ++place) {
        const size_t row = place / d_carriers;
        symbols[row * d_carriers + scattered(row, place % d_carriers)] =
            repeat_sign(place) * coded[coded_index(place)];
    }
    return symbols;
}

std::vector<sample> ofdm_format::training_symbols(const ofdm_header& header, size_t row) const
{
    std::vector<sample> symbols(d_carriers);
    for (size_t i = 0; i < d_carriers; ++i) {
        const uint64_t bits = splitmix(training_seed + header.counter, row * d_carriers + i);
        symbols[i] = qpsk(bits >> 63, bits >> 62);
    }
    return symbols;
}

std::optional<ofdm_header> ofdm_format::header_in(const std::vector<sample>& symbols) const
{
    std::array<float, coded_header> re{}, im{};
    const iq_view coded{re.data(), im.data()};
    for (size_t place = 0; place < symbols.size(); ++place) {
        const size_t row = place / d_carriers, index = coded_index(place);
        const sample value = symbols[row * d_carriers + scattered(row, place % d_carriers)];
        coded.set(index, coded[index] + repeat_sign(place) * value);
    }
    const auto first = decode_header(coded);
    const auto second = first ? decode_header(coded + gr::shaping::header_symbols) : std::nullopt;
    if (!second)
        return {};
    const auto header =
        ofdm_header::unpacked(uint64_t{first->packed()} << word_bits | second->packed());
    if (header.data_rows == 0 || header.data_rows > d_most_data_rows || header.segments == 0)
        return {};
    return header;
}

segment_size::segment_size(const ofdm_link& link, const ofdm_format& format)
    : words((least_segment_bits + link.coding.payload_bits() - 1) / link.coding.payload_bits()),
      symbols(words * link.coding.symbols()), bits(words * link.coding.payload_bits()),
      packet_bytes(bits / 8 - crc_bytes - counter_bytes)
{
    const std::string carriers = std::to_string(format.carriers());
    if (link.carriers != 1 && link.carriers != format.carriers())
        throw std::invalid_argument("link is loaded for " + std::to_string(link.carriers) +
                                    " carriers, but occupied_carriers has " + carriers +
                                    "; give Link.loaded an SNR for each of those");
    if (link.id >= ofdm_link::ids)
        throw std::invalid_argument("a link's id must have 20 bits");
    if (symbols > format.most_data_rows() * format.carriers())
        throw std::invalid_argument("link has " + std::to_string(symbols) +
                                    " symbols, but a frame on " + carriers + " carriers holds " +
                                    std::to_string(format.most_data_rows() * format.carriers()) +
                                    "; use a shorter code, such as frame='short'");
}

} // namespace gr::shaping
