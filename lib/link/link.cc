// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/link.h>

#include "link/any_points.h"
#include "link/arrangement.h"
#include "link/carriers.h"
#include "link/qam.h"
#include "link/quadrant.h"
#include "matching/bits.h"
#include "random.h"

#include <boost/crc.hpp>

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

// Beyond the 32 bits of a design's seed, so that the two scramblers never cancel.
constexpr uint64_t scrambler_seed = uint64_t{2} << 32;

constexpr size_t matcher_lanes = 8;

// False if a byte was above 1.
bool scramble(const uint8_t* in, const uint8_t* __restrict bits, size_t count, uint8_t* out)
{
    uint8_t seen = 0;
    for (size_t i = 0; i < count; ++i) {
        seen |= in[i];
        out[i] = (in[i] ^ bits[i]) & 1;
    }
    return seen <= 1;
}

// zlib's, of the bits as bytes, and itself as bits; the first bit is always the highest.
std::array<uint8_t, 32> crc_of(const uint8_t* bits, size_t count)
{
    thread_local std::vector<uint8_t> bytes;
    bytes.assign(count / 8 + 1 + bit_slack, 0);
    pack_high_first(bits, count, bytes.data());
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), (count + 7) / 8);
    std::array<uint8_t, 32> result{};
    for (size_t i = 0; i < result.size(); ++i)
        result[i] = crc.checksum() >> (31 - i) & 1;
    return result;
}

// The bits themselves, or their copy in `room`.
const uint8_t* in_order(const reordering& order, const uint8_t* bits, size_t count,
                        std::vector<uint8_t>& room)
{
    if (order.changes_nothing())
        return bits;
    room.resize(count);
    order.apply(bits, room.data());
    return room.data();
}

// One buffer serves all of a thread's links.
float* llr_buffer(size_t count)
{
    thread_local std::vector<float> llr;
    llr.resize(std::max(llr.size(), count));
    return llr.data();
}

} // namespace

link::link(ldpc code, std::optional<codec> matcher, const std::vector<double>& distribution,
           const std::vector<size_t>& order)
    : d_code(std::move(code)),
      d_arguments(std::make_shared<point_plan>(point_plan{{}, {}, distribution, order, {}})),
      d_points(std::make_shared<qam>(d_code.n(), distribution, order))
{
    fit_together(std::move(matcher), 1, order.back() == 0);
}

link::link(ldpc code, std::optional<codec> matcher, const std::vector<std::complex<double>>& points,
           const std::vector<size_t>& labels, const std::vector<double>& distribution,
           const std::vector<size_t>& order)
    : d_code(std::move(code)), d_arguments(std::make_shared<point_plan>(
                                   point_plan{points, labels, distribution, order, {}})),
      d_points(std::make_shared<quadrant>(d_code.n(), points, labels, distribution, order))
{
    if (!matcher && points.size() != size_t{1} << (order.size() - 1))
        throw std::invalid_argument("without a matcher, every label needs a point");
    fit_together(std::move(matcher), 1, order.back() == 0);
}

link::link(ldpc code, std::optional<codec> matcher, const point_plan& plan)
    : d_code(std::move(code)), d_arguments(std::make_shared<point_plan>(plan)),
      d_points(std::make_shared<any_points>(d_code.n(), plan))
{
    if (!matcher && plan.shaped_symbols > 0)
        throw std::invalid_argument("shaped symbols need a matcher");
    fit_together(std::move(matcher), plan.sign_levels, true);
}

link::link(ldpc code, const carrier_plan& plan)
    : d_code(std::move(code)), d_carriers(std::make_shared<carrier_plan>(plan))
{
    const auto points = std::make_shared<carriers>(d_code.n(), plan);
    d_points = points;
    d_label_bits = points->fixed_bits();
    d_arrangement = std::make_shared<arrangement>(
        d_code, [&](size_t sent_data) { return points->places(sent_data); }, d_label_bits);
    for (const carrier_group& group : plan.groups) {
        if (!group.matcher)
            continue;
        if (group.matcher->alphabet() != group.distribution.size() ||
            group.matcher->n() != 2 * plan.rows * group.carriers.size())
            throw std::invalid_argument("a group's matcher must give its amplitudes in one block");
        add_matcher(*group.matcher, 1);
    }
    if (plan.payload_bits < std::max<size_t>(d_matched_bits, 1) ||
        plan.payload_bits > d_matched_bits + d_code.k() - d_label_bits)
        throw std::invalid_argument("payload_bits must fill the matchers, and fit in the frame");
    make_scrambler(plan.payload_bits);
}

void link::fit_together(std::optional<codec> matcher, size_t sign_levels, bool signs_come_last)
{
    using spreading = arrangement::spreading;
    const spreading how = matcher ? spreading::apart : spreading::together;
    d_arrangement =
        std::make_shared<arrangement>(d_code, d_arguments->spreads ? how : spreading::none);
    if (matcher) {
        d_label_bits = (d_arguments->order.size() - sign_levels) * d_points->indices;
        if (matcher->alphabet() != d_arguments->distribution.size() ||
            matcher->n() > d_points->indices)
            throw std::invalid_argument(
                "the matcher must have one symbol for each amplitude or point, and "
                "blocks no longer than a frame");
        if (!signs_come_last || d_label_bits > d_arrangement->sent_data)
            throw std::invalid_argument("all amplitude bits must be data bits that the code sends");
        const size_t blocks = d_points->indices / matcher->n();
        add_matcher(std::move(*matcher), blocks);
    }
    make_scrambler(d_matched_bits + d_code.k() - d_label_bits);
}

void link::add_matcher(codec matcher, size_t blocks)
{
    d_outcome.resize(d_outcome.size() + blocks);
    d_matched_bits += blocks * matcher.m();
    d_matchers.push_back({std::move(matcher), blocks});
}

void link::make_scrambler(size_t bits)
{
    std::vector<uint8_t> sequence(bits);
    for (size_t i = 0; i < sequence.size(); ++i)
        sequence[i] = splitmix(scrambler_seed, i / 64) >> (63 - i % 64) & 1;
    d_scrambler = std::make_shared<std::vector<uint8_t>>(std::move(sequence));
}

link link::with_crc() const
{
    if (d_scrambler->size() <= 32)
        throw std::invalid_argument("a link with a CRC must carry more than 32 bits");
    link checked = *this;
    checked.d_crc_bits = 32;
    return checked;
}

size_t link::symbols() const
{
    return d_points->symbols;
}

status link::worst_outcome() const
{
    return d_outcome.empty() ? status::ok : *std::max_element(d_outcome.begin(), d_outcome.end());
}

// Into d_bits and d_amplitudes. A matcher runs the blocks of all frames side by side.
void link::match_frames(const uint8_t* payload, size_t frames, status* outcomes)
{
    const size_t count = payload_bits(), size = d_scrambler->size(), indices = d_points->indices;
    d_bits.resize(frames * size);
    for (size_t i = 0; i < frames; ++i, payload += count) {
        const bool clean = scramble(payload, d_scrambler->data(), count, &d_bits[i * size]);
        outcomes[i] = clean ? status::ok : status::not_bits;
        if (has_crc())
            scramble(crc_of(payload, count).data(), &(*d_scrambler)[count], d_crc_bits,
                     &d_bits[i * size + count]);
    }
    // What whole blocks leave over stays smallest.
    d_amplitudes.assign(d_matchers.empty() ? 0 : frames * indices, 0);
    thread_local std::vector<uint8_t> bits, symbols;
    thread_local std::vector<status> results;
    size_t first_bit = 0, first_symbol = 0;
    for (auto& [matcher, blocks] : d_matchers) {
        const size_t m = blocks * matcher.m(), n = blocks * matcher.n();
        bits.resize(std::max(bits.size(), frames * m));
        symbols.resize(std::max(symbols.size(), frames * n));
        results.resize(frames * blocks);
        for (size_t i = 0; i < frames; ++i)
            std::copy_n(&d_bits[i * size + first_bit], m, &bits[i * m]);
        matcher.encode(bits.data(), {}, frames * blocks, symbols.data(), results.data());
        for (size_t i = 0; i < frames; ++i)
            std::copy_n(&symbols[i * n], n, &d_amplitudes[i * indices + first_symbol]);
        for (size_t i = 0; i < results.size(); ++i)
            outcomes[i / blocks] = std::max(outcomes[i / blocks], results[i]);
        first_bit += m;
        first_symbol += n;
    }
}

// One of those frames as the code's data.
void link::place_frame(size_t frame, uint8_t* data)
{
    const reordering& order = d_arrangement->data;
    d_data.resize(order.changes_nothing() ? 0 : d_code.k());
    uint8_t* arranged = order.changes_nothing() ? data : d_data.data();
    if (d_label_bits > 0)
        d_points->label(d_amplitudes.data() + frame * d_points->indices, arranged);
    const size_t size = d_scrambler->size();
    uint8_t* spare = std::copy_n(d_bits.data() + frame * size + d_matched_bits,
                                 size - d_matched_bits, arranged + d_label_bits);
    std::fill(spare, arranged + d_code.k(), 0);
    order.undo(arranged, data);
}

status link::match(const uint8_t* payload, uint8_t* data)
{
    status outcome = status::ok;
    match_frames(payload, 1, &outcome);
    place_frame(0, data);
    return outcome;
}

status link::dematch(const uint8_t* data, uint8_t* payload)
{
    const size_t count = payload_bits();
    d_bits.resize(d_scrambler->size());
    data = in_order(d_arrangement->data, data, d_code.k(), d_data);
    if (!d_matchers.empty()) {
        d_amplitudes.resize(d_points->indices);
        d_points->unlabel(data, d_amplitudes.data());
        size_t bit = 0, symbol = 0, block = 0;
        for (auto& [matcher, blocks] : d_matchers) {
            matcher.decode(&d_amplitudes[symbol], blocks, &d_bits[bit], {}, &d_outcome[block]);
            bit += blocks * matcher.m();
            symbol += blocks * matcher.n();
            block += blocks;
        }
    }
    std::copy_n(data + d_label_bits, d_bits.size() - d_matched_bits,
                d_bits.begin() + d_matched_bits);
    if (!scramble(d_bits.data(), d_scrambler->data(), count, payload))
        return status::not_bits;
    if (!has_crc())
        return worst_outcome();
    std::array<uint8_t, 32> received{};
    scramble(&d_bits[count], &(*d_scrambler)[count], d_crc_bits, received.data());
    return received == crc_of(payload, count) ? status::ok : status::undecodable;
}

void link::map(const uint8_t* word, std::complex<float>* symbols) const
{
    thread_local std::vector<uint8_t> room;
    d_points->map(in_order(d_arrangement->word, word, d_code.n(), room),
                  reinterpret_cast<float*>(symbols));
}

void link::demap_any(const std::complex<float>* symbols, const float* variances, bool vary,
                     float* llr) const
{
    const reordering& order = d_arrangement->word;
    thread_local std::vector<float> room;
    room.resize(order.changes_nothing() ? 0 : d_code.n());
    float* arranged = order.changes_nothing() ? llr : room.data();
    const auto* values = reinterpret_cast<const float*>(symbols);
    if (vary)
        d_points->demap_varying(values, variances, arranged);
    else
        d_points->demap(values, *variances, arranged);
    order.undo(arranged, llr);
}

void link::demap(const std::complex<float>* symbols, float noise_variance, float* llr) const
{
    demap_any(symbols, &noise_variance, false, llr);
}

void link::demap_varying(const std::complex<float>* symbols, const float* noise_variances,
                         float* llr) const
{
    demap_any(symbols, noise_variances, true, llr);
}

std::array<double, 3> link::power_moments() const
{
    return d_points->power_moments;
}

void link::modulate_batch(const uint8_t* payload, size_t frames, std::complex<float>* out,
                          status* outcomes)
{
    const size_t batch = d_matchers.size() > 1 ? matcher_lanes : 1;
    d_word.resize(d_code.n());
    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        match_frames(payload + first * payload_bits(), count, outcomes + first);
        for (size_t i = 0; i < count; ++i) {
            place_frame(i, d_word.data());
            d_code.encode(d_word.data());
            map(d_word.data(), out + (first + i) * symbols());
        }
    }
}

status link::modulate(const uint8_t* payload, std::complex<float>* symbols)
{
    status outcome = status::ok;
    modulate_batch(payload, 1, symbols, &outcome);
    return outcome;
}

void link::demodulate_batch(const std::complex<float>* in, size_t frames, const float* variances,
                            bool vary, uint8_t* payload, decoding* results)
{
    const size_t batch = std::min(frames, d_code.batch_frames());
    float* llr = llr_buffer(batch * d_code.n());
    d_word.resize(batch * d_code.k());
    for (size_t first = 0; first < frames; first += batch) {
        const size_t count = std::min(batch, frames - first);
        for (size_t i = first; i < first + count; ++i)
            demap_any(in + i * symbols(), variances + i * (vary ? symbols() : 1), vary,
                      llr + (i - first) * d_code.n());
        uint8_t* out = payload + first * payload_bits();
        const auto is_possible = [this, out](const uint8_t* data) {
            return dematch(data, out) == status::ok;
        };
        d_code.decode_batch(llr, count, d_word.data(), results + first, is_possible);
        for (size_t i = 0; i < count; ++i) {
            const status outcome = dematch(&d_word[i * d_code.k()], out + i * payload_bits());
            // A CRC alone decides: a decoder that fails only on parity bits has still got the data.
            bool& ok = results[first + i].ok;
            ok = outcome == status::ok && (ok || has_crc());
        }
    }
}

decoding link::demodulate(const std::complex<float>* symbols, float noise_variance,
                          uint8_t* payload)
{
    decoding result;
    demodulate_batch(symbols, 1, &noise_variance, false, payload, &result);
    return result;
}

decoding link::demodulate_varying(const std::complex<float>* symbols, const float* noise_variances,
                                  uint8_t* payload)
{
    decoding result;
    demodulate_batch(symbols, 1, noise_variances, true, payload, &result);
    return result;
}

} // namespace gr::shaping
