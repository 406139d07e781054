// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/fitted_frames.h"

#include "random.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

constexpr size_t most_data_bits = 8448; // in one code block
constexpr unsigned least_shaped_quarters = 6;
constexpr uint64_t census_seed = uint64_t{17} << 32;

// In quarters of a bit a symbol: up to which 1, 2, 3 and 4 bit levels of I and of Q serve.
constexpr std::array<unsigned, 4> shaped_limits = {5, 10, 17, 25}, uniform_limits = {6, 12, 18, 26};

bool is_shaped(const mode& used, unsigned rate)
{
    return used.fits_shaped && rate + 1 >= least_shaped_quarters;
}

// By how many dB the link and the receiver stay behind the normal approximation. Measured.
double gap_db(const mode& used, unsigned rate)
{
    const double bits = (rate + 1) / 4.0;
    const double unshaped = is_shaped(used, rate) ? 0 : std::min(0.1 + 0.3 * bits, 1.4);
    return 1.1 + 0.09 * bits + unshaped;
}

bool arrives(const mode& used, fitted_size size)
{
    const frame_layout layout = size.layout();
    const auto symbols = static_cast<double>(layout.pilots * layout.spacing);
    const double snr = std::pow(10, (used.fitted_snr_db - gap_db(used, size.rate)) / 10);
    const double spread = std::sqrt((1 - 1 / std::norm(1 + snr)) / symbols) / std::log(2);
    return 8 * static_cast<double>(size.payload_bytes()) / symbols <=
           std::log2(1 + snr) - 3 * spread;
}

// How often the matcher gives each amplitude, counted in integers so that all machines agree.
std::vector<double> census(codec matcher)
{
    const size_t blocks = (65536 + matcher.n() - 1) / matcher.n();
    std::vector<uint8_t> bits(blocks * matcher.m()), amplitudes(blocks * matcher.n());
    for (size_t i = 0; i < bits.size(); ++i)
        bits[i] = splitmix(census_seed, i / 64) >> (63 - i % 64) & 1;
    std::vector<status> outcomes(blocks);
    matcher.encode(bits.data(), {}, blocks, amplitudes.data(), outcomes.data());
    std::vector<double> shares(matcher.alphabet(), 1);
    for (const uint8_t each : amplitudes)
        ++shares[each];
    for (double& share : shares)
        share /= static_cast<double>(amplitudes.size() + shares.size());
    return shares;
}

link fitted_link(const fitted_parts& parts, bool shaped, unsigned rate, size_t symbols, size_t bits)
{
    const auto& limits = shaped ? shaped_limits : uniform_limits;
    const size_t levels =
        1 + std::lower_bound(limits.begin(), limits.end(), rate + 1) - limits.begin();
    const size_t n = 2 * levels * symbols, wanted = shaped ? n - symbols : bits;
    const size_t words = (wanted + most_data_bits - 1) / most_data_bits;
    const size_t word_k = (wanted + (shaped ? 0 : words - 1)) / words,
                 word_n = (n + words - 1) / words;
    const int graph = shaped ? 1 : nr_usual_graph(word_k, word_n);
    ldpc code(
        nr_matrix(parts.graphs.at(graph - 1), word_k, word_n, nr_usual_lifting(word_k, graph)));
    if (words > 1)
        code = code.interleaved(words, n);
    std::vector<size_t> order(levels);
    if (!shaped) {
        std::iota(order.begin(), order.end(), 0);
        const size_t amplitudes = size_t{1} << (levels - 1);
        return {code, {}, std::vector(amplitudes, 1.0 / static_cast<double>(amplitudes)), order};
    }
    std::iota(order.rbegin(), order.rend(), 0);
    const size_t plain_bits = code.k() - (n - 2 * symbols);
    const codec matcher = parts.matchers.at(levels - 2).resized(2 * symbols, bits - plain_bits);
    return {code, matcher, census(matcher), order};
}

} // namespace

frame_layout fitted_size::layout() const
{
    const size_t least = (32 * payload_bytes() + rate) / (rate + 1), pilots = 4 + least / 48;
    return {(least + pilots - 1) / pilots, pilots, payload_bytes() - crc_bytes};
}

std::optional<fitted_size> fitted_size::pick(const mode& used, size_t bytes, size_t least_symbols)
{
    for (unsigned size = 0; size < sizes; ++size) {
        fitted_size tried{rates - 1, size};
        if (tried.layout().bytes < counter_bytes + bytes)
            continue;
        while (tried.rate > 0 && !arrives(used, tried))
            --tried.rate;
        if (tried.layout().symbols() >= frame_layout(used).symbols())
            break;
        if (tried.layout().symbols() >= least_symbols && arrives(used, tried))
            return tried;
    }
    return {};
}

std::optional<frame_layout> layout_of(frame_header header, const mode& used)
{
    const frame_layout whole(used);
    if (header.version == format_version)
        return whole;
    const frame_layout fitted = fitted_size::from(header).layout();
    const bool is_valid = header.version == fitted_version && fitted.symbols() < whole.symbols();
    return is_valid && used.fitting ? std::optional(fitted) : std::nullopt;
}

mode fitted_mode(const mode& used, fitted_size size)
{
    const frame_layout layout = size.layout();
    return {used.name, used.id,
            fitted_link(*used.fitting, is_shaped(used, size.rate), size.rate,
                        layout.pilots * layout.spacing, 8 * size.payload_bytes()),
            layout.spacing, used.peak_limit_db};
}

} // namespace gr::shaping
