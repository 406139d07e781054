// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/header_code.h"

#include "random.h"

#include <boost/crc.hpp>

namespace gr::shaping
{
namespace
{

constexpr size_t steps = header_symbols / 2; // 26 bits, their CRC, and 6 zeros
constexpr size_t states = 64;
constexpr std::array<unsigned, 4> generators = {0117, 0127, 0155, 0171};
constexpr uint64_t mask_seed = uint64_t{6} << 32;

// The code's input, first bit highest.
uint64_t word_of(uint32_t packed)
{
    boost::crc_optimal<8, 0x07, 0xFF> crc;
    for (int shift = 24; shift >= 0; shift -= 8)
        crc.process_byte(packed >> shift & 0xFF);
    return (uint64_t{packed} << 8 | crc.checksum()) << 6;
}

// Four code bits, first highest, for the last 7 input bits, of which the newest is lowest.
constexpr unsigned output(unsigned recent)
{
    unsigned bits = 0;
    for (const unsigned generator : generators)
        bits = bits << 1 | __builtin_parity(recent & generator);
    return bits;
}

// Keeps a header of mostly zeros from being a tone, which would train no equaliser.
unsigned mask(size_t step)
{
    return splitmix(mask_seed, step) >> 60;
}

} // namespace

std::array<sample, prefix_symbols> prefix_of(frame_header header)
{
    std::array<sample, prefix_symbols> symbols;
    for (size_t i = 0; i < preamble_symbols; ++i)
        symbols[i] = preamble_sign(i) * qpsk(0, 0);
    const uint64_t word = word_of(header.packed());
    for (size_t step = 0; step < steps; ++step) {
        const unsigned bits = output(word >> (steps - 1 - step) & 127) ^ mask(step);
        symbols[preamble_symbols + 2 * step] = qpsk(bits >> 3, bits >> 2);
        symbols[preamble_symbols + 2 * step + 1] = qpsk(bits >> 1, bits);
    }
    return symbols;
}

// Viterbi's algorithm. A path is short enough to travel with its state as one integer.
std::optional<frame_header> decode_header(iq_view symbols)
{
    struct path {
        float score = -1e30F;
        uint64_t bits = 0;
    };
    static constexpr auto outputs = [] {
        std::array<uint8_t, 2 * states> table{};
        for (unsigned recent = 0; recent < table.size(); ++recent)
            table[recent] = output(recent);
        return table;
    }();
    std::array<path, states> paths;
    paths[0].score = 0;
    for (size_t step = 0; step < steps; ++step) {
        std::array<float, 16> scores{};
        for (unsigned bits = 0; bits < scores.size(); ++bits)
            scores[bits ^ mask(step)] =
                std::real(std::conj(qpsk(bits >> 3, bits >> 2)) * symbols[2 * step] +
                          std::conj(qpsk(bits >> 1, bits)) * symbols[2 * step + 1]);
        const std::array<path, states> before = paths;
        for (unsigned state = 0; state < states; ++state) {
            const auto score = [&](unsigned recent) {
                return before[recent / 2].score + scores[outputs[recent]];
            };
            const unsigned best = state + (score(state + states) > score(state) ? states : 0);
            paths[state] = {score(best), before[best / 2].bits << 1 | (state & 1)};
        }
    }
    const auto packed = static_cast<uint32_t>(paths[0].bits >> 14);
    if (word_of(packed) != paths[0].bits)
        return {};
    return frame_header{packed >> 23, packed >> 16 & 127, static_cast<uint16_t>(packed)};
}

} // namespace gr::shaping
