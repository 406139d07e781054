// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/frame_reader.h"

namespace gr::shaping
{

bool ofdm_frame_reader::decode(const frame& given, size_t index, ofdm_link& link,
                               const segment_size& size)
{
    const size_t carriers = d_format.carriers(), first = index * size.symbols;
    if (first + size.symbols > given.symbols.size() / carriers * carriers)
        return false;
    d_symbols.resize(size.symbols);
    d_variances.resize(size.symbols);
    for (size_t i = 0, row = first / carriers, column = first % carriers; i < size.symbols; ++row) {
        for (; column < carriers && i < size.symbols; ++column, ++i) {
            const size_t carrier = link.carriers > 1 ? column : d_format.scattered(row, column);
            d_symbols[i] = given.symbols[row * carriers + carrier];
            d_variances[i] = given.variances[row * carriers + carrier];
        }
        column = 0;
    }
    d_bits.resize(size.bits);
    d_results.resize(size.words);
    link.coding.demodulate_batch(d_symbols.data(), size.words, d_variances.data(), true,
                                 d_bits.data(), d_results.data());
    return descramble_and_check(given.header.context(index), d_bits, d_bytes);
}

std::vector<ofdm_frame_reader::segment> ofdm_frame_reader::read(const frame& given, ofdm_link* link)
{
    std::vector<segment> good;
    for (size_t index = 0; index < given.header.segments; ++index) {
        if (link == nullptr || !decode(given, index, *link, segment_size(*link, d_format))) {
            d_counter.count_bad();
            continue;
        }
        const auto counter = static_cast<uint16_t>(d_bytes[0] << 8 | d_bytes[1]);
        d_bytes.erase(d_bytes.begin(), d_bytes.begin() + segment_size::counter_bytes);
        const double pace = static_cast<double>(given.header.segments) /
                            static_cast<double>(given.header.data_rows);
        const auto from = d_counter.count_good(counter, given.time, given.frequency, 2 * pace);
        segment& own = good.emplace_back();
        own.report.counts = d_counter.counts();
        own.report.note = note_in(d_bytes);
        from.packets.read(d_bytes, from.follows, [&](const std::vector<uint8_t>& packet) {
            own.packets.push_back(packet);
        });
    }
    return good;
}

} // namespace gr::shaping
