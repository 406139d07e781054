// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/link.h>

#include "link/any_points.h"
#include "link/arrangement.h"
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
    : d_code(std::move(code)), d_matcher(std::move(matcher)),
      d_arguments(std::make_shared<point_plan>(point_plan{{}, {}, distribution, order, {}})),
      d_points(std::make_shared<qam>(d_code.n(), distribution, order))
{
    fit_together(1, order.back() == 0);
}

link::link(ldpc code, std::optional<codec> matcher, const std::vector<std::complex<double>>& points,
           const std::vector<size_t>& labels, const std::vector<double>& distribution,
           const std::vector<size_t>& order)
    : d_code(std::move(code)), d_matcher(std::move(matcher)),
      d_arguments(
          std::make_shared<point_plan>(point_plan{points, labels, distribution, order, {}})),
      d_points(std::make_shared<quadrant>(d_code.n(), points, labels, distribution, order))
{
    if (!d_matcher && points.size() != size_t{1} << (order.size() - 1))
        throw std::invalid_argument("without a matcher, every label needs a point");
    fit_together(1, order.back() == 0);
}

link::link(ldpc code, std::optional<codec> matcher, const point_plan& plan)
    : d_code(std::move(code)), d_matcher(std::move(matcher)),
      d_arguments(std::make_shared<point_plan>(plan)),
      d_points(std::make_shared<any_points>(d_code.n(), plan))
{
    if (!d_matcher && plan.shaped_symbols > 0)
        throw std::invalid_argument("shaped symbols need a matcher");
    fit_together(plan.sign_levels, true);
}

void link::fit_together(size_t sign_levels, bool signs_come_last)
{
    using spreading = arrangement::spreading;
    const spreading how = d_matcher ? spreading::apart : spreading::together;
    d_arrangement =
        std::make_shared<arrangement>(d_code, d_arguments->spreads ? how : spreading::none);
    if (d_matcher) {
        d_label_bits = (d_arguments->order.size() - sign_levels) * d_points->indices;
        if (d_matcher->alphabet() != d_arguments->distribution.size() ||
            d_matcher->n() > d_points->indices)
            throw std::invalid_argument(
                "the matcher must have one symbol for each amplitude or point, and "
                "blocks no longer than a frame");
        if (!signs_come_last || d_label_bits > d_arrangement->sent_data)
            throw std::invalid_argument("all amplitude bits must be data bits that the code sends");
        d_outcome.resize(d_points->indices / d_matcher->n());
        d_matched_bits = d_outcome.size() * d_matcher->m();
    }
    std::vector<uint8_t> sequence(d_matched_bits + d_code.k() - d_label_bits);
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

status link::match(const uint8_t* payload, uint8_t* data)
{
    const size_t count = payload_bits();
    d_bits.resize(d_scrambler->size());
    const bool clean = scramble(payload, d_scrambler->data(), count, d_bits.data());
    if (has_crc())
        scramble(crc_of(payload, count).data(), &(*d_scrambler)[count], d_crc_bits, &d_bits[count]);
    const reordering& order = d_arrangement->data;
    d_data.resize(order.changes_nothing() ? 0 : d_code.k());
    uint8_t* arranged = order.changes_nothing() ? data : d_data.data();
    if (d_matcher) {
        d_amplitudes.assign(d_points->indices, 0); // what whole blocks leave over stays smallest
        d_matcher->encode(d_bits.data(), {}, d_outcome.size(), d_amplitudes.data(),
                          d_outcome.data());
        d_points->label(d_amplitudes.data(), arranged);
    }
    std::copy(d_bits.begin() + d_matched_bits, d_bits.end(), arranged + d_label_bits);
    order.undo(arranged, data);
    return clean ? worst_outcome() : status::not_bits;
}

status link::dematch(const uint8_t* data, uint8_t* payload)
{
    const size_t count = payload_bits();
    d_bits.resize(d_scrambler->size());
    data = in_order(d_arrangement->data, data, d_code.k(), d_data);
    if (d_matcher) {
        d_amplitudes.resize(d_points->indices);
        d_points->unlabel(data, d_amplitudes.data());
        d_matcher->decode(d_amplitudes.data(), d_outcome.size(), d_bits.data(), {},
                          d_outcome.data());
    }
    std::copy(data + d_label_bits, data + d_code.k(), d_bits.begin() + d_matched_bits);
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

status link::modulate(const uint8_t* payload, std::complex<float>* symbols)
{
    d_word.resize(d_code.n());
    const status outcome = match(payload, d_word.data());
    d_code.encode(d_word.data());
    map(d_word.data(), symbols);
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
