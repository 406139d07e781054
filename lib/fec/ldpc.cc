// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/ldpc.h>

#include "description.h"
#include "fec/dvbs2.h"
#include "fec/interleaving.h"
#include "fec/layered.h"
#include "fec/llr_scale.h"
#include "fec/matrix_code.h"
#include "fec/ordered_statistics.h"
#include "fec/sum_product.h"

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

// A frame that fails at a lower SNR than this scale stands for is past help.
constexpr float retry_below = 0.92F;

constexpr size_t max_interleaved_bits = size_t{1} << 24;
constexpr size_t batch_bits = size_t{1} << 17; // whose ratios fit in the cache

int checked_iterations(int max_iterations)
{
    if (max_iterations < 0)
        throw std::invalid_argument("max_iterations must not be negative; 50 is usual");
    return max_iterations;
}

float threshold_gain(size_t k, size_t n, const float* llr)
{
    return threshold_scale(llr, n, static_cast<double>(k) / static_cast<double>(n));
}

using frame_list = std::vector<layered_decoder::frame>;

// Decodes those failed frames again whose ratios seem too large.
void retry_scaled(const layered_decoder& decoder, frame_list& frames, int max_iterations,
                  int patience)
{
    const word_layout& layout = decoder.layout;
    frame_list again;
    std::vector<layered_decoder::attempt*> results;
    for (layered_decoder::frame& frame : frames) {
        const float gain = frame.result.ok ? 1 : threshold_gain(layout.k(), layout.n(), frame.llr);
        if (gain <= retry_below) {
            again.push_back({frame.llr, frame.bits, gain});
            results.push_back(&frame.result);
        }
    }
    if (again.empty())
        return;
    decoder.decode(again, max_iterations, patience);
    for (size_t i = 0; i < again.size(); ++i) {
        results[i]->ok = again[i].result.ok;
        results[i]->iterations += again[i].result.iterations;
        results[i]->trapped |= again[i].result.trapped;
    }
}

// The few wrong bits may all be parity bits, so a failure here must not spoil the data.
void retry_exactly(const construction& code, layered_decoder::frame& frame, int max_iterations)
{
    std::vector<uint8_t> exact(code.layout.k());
    const decoding last =
        decode_sum_product(code.checks, code.layout, frame.llr, exact.data(), max_iterations);
    if (last.ok)
        std::copy(exact.begin(), exact.end(), frame.bits);
    frame.result.ok = last.ok;
    frame.result.iterations += last.iterations;
}

void retry_by_search(const construction& code, layered_decoder::frame& frame,
                     const ldpc::data_check& is_possible)
{
    if (frame.result.ok && (!is_possible || is_possible(frame.bits)))
        return;
    const decoding last =
        decode_ordered_statistics(code.checks, code.layout, frame.llr, is_possible, frame.bits);
    frame.result.ok = last.ok;
    frame.result.iterations += last.iterations;
}

ldpc single_word_in(const tables& description, ldpc::algorithm decoder, int max_iterations)
{
    if (const auto matrix = matrix_code::matrix_in(description))
        return ldpc(*matrix, decoder, max_iterations);
    const std::vector<size_t> length = sizes_in(description, "code_n");
    if (length.size() != 1)
        throw std::invalid_argument("table 'code_n' must hold one value");
    return {length[0], dvbs2_code::addresses_in(description), decoder, max_iterations};
}

} // namespace

struct ldpc::parts {
    explicit parts(std::unique_ptr<const construction> made)
        : code(std::move(made)), fast(code->checks, code->layout)
    {
    }

    std::unique_ptr<const construction> code;
    layered_decoder fast;
};

ldpc::ldpc(size_t n, const std::vector<std::vector<size_t>>& addresses, algorithm decoder,
           int max_iterations)
    : d_parts(std::make_shared<parts>(std::make_unique<dvbs2_code>(n, addresses))),
      d_algorithm(decoder), d_max_iterations(checked_iterations(max_iterations))
{
}

ldpc::ldpc(const parity_matrix& matrix, algorithm decoder, int max_iterations)
    : d_parts(std::make_shared<parts>(std::make_unique<matrix_code>(matrix))), d_algorithm(decoder),
      d_max_iterations(checked_iterations(max_iterations))
{
}

ldpc ldpc::interleaved(size_t words, size_t bits) const
{
    if (d_words > 1 || words < 1 || words > max_interleaved_bits / n() || bits > words * n() ||
        bits + words <= words * n())
        throw std::invalid_argument("interleaved words must be single words that lose at most "
                                    "their last bit, and have at most 16777216 bits in all");
    ldpc longer = *this;
    longer.d_words = words;
    longer.d_cut_bits = words * n() - bits;
    return longer;
}

tables ldpc::description() const
{
    tables all = d_parts->code->description();
    if (d_words > 1)
        all.fields["code_words"] = {static_cast<int64_t>(d_words), static_cast<int64_t>(n())};
    return all;
}

ldpc ldpc::described(const tables& description, const ldpc& decoding_like)
{
    ldpc one =
        single_word_in(description, decoding_like.d_algorithm, decoding_like.d_max_iterations);
    const std::vector<size_t> words = sizes_in(description, "code_words");
    if (words.empty())
        return one;
    if (words.size() != 2)
        throw std::invalid_argument("table 'code_words' must hold two values");
    return one.interleaved(words[0], words[1]);
}

size_t ldpc::k() const
{
    return d_words * d_parts->code->layout.k();
}

size_t ldpc::n() const
{
    return d_words * d_parts->code->layout.n() - d_cut_bits;
}

std::optional<size_t> ldpc::position_of(size_t data_bit) const
{
    const word_layout& layout = d_parts->code->layout;
    const size_t source = layout.sources[layout.data.at(data_bit / d_words)];
    const size_t position = source * d_words + data_bit % d_words;
    if (source == layout.erased() || position >= n())
        return {};
    return position;
}

bool ldpc::is_searchable() const
{
    return suits_ordered_statistics(d_parts->code->checks);
}

size_t ldpc::batch_frames() const
{
    // Slots stand empty while the last frames end, so each should get several.
    const size_t slots = d_parts->fast.slots;
    const size_t turns = std::clamp<size_t>(batch_bits / (slots * n()), 1, 16);
    return slots == 1 ? 1 : (slots * turns + d_words - 1) / d_words;
}

void ldpc::encode(uint8_t* word) const
{
    const construction& code = *d_parts->code;
    if (d_words == 1) {
        code.encode(word);
        return;
    }
    const size_t length = code.layout.n();
    thread_local std::vector<uint8_t> rows;
    rows.resize(d_words * length);
    deinterleave(word, k(), d_words, length, rows.data());
    for (size_t row = 0; row < d_words; ++row)
        code.encode(&rows[row * length]);
    interleave(rows.data(), d_words, length, n(), word);
}

decoding ldpc::decode(const float* llr, uint8_t* bits) const
{
    return decode(llr, bits, d_max_iterations);
}

decoding ldpc::decode(const float* llr, uint8_t* bits, int patience) const
{
    decoding result;
    decode_frames(llr, 1, bits, &result, patience, {});
    return result;
}

void ldpc::decode_batch(const float* llr, size_t frames, uint8_t* bits, decoding* results,
                        const data_check& is_possible) const
{
    decode_frames(llr, frames, bits, results, d_max_iterations, is_possible);
}

void ldpc::decode_frames(const float* llr, size_t count, uint8_t* bits, decoding* results,
                         int patience, const data_check& is_possible) const
{
    if (d_words == 1) {
        decode_words(llr, count, bits, results, patience, is_possible);
        return;
    }
    const word_layout& layout = d_parts->code->layout;
    thread_local std::vector<float> rows;
    thread_local std::vector<uint8_t> data;
    std::vector<decoding> each(d_words);
    rows.resize(d_words * layout.n());
    data.resize(k());
    for (size_t i = 0; i < count; ++i) {
        deinterleave(llr + i * n(), n(), d_words, layout.n(), rows.data());
        decode_words(rows.data(), d_words, data.data(), each.data(), patience, {});
        interleave(data.data(), d_words, layout.k(), k(), bits + i * k());
        results[i] = {true, 0};
        for (const decoding word : each)
            results[i] = {results[i].ok && word.ok,
                          std::max(results[i].iterations, word.iterations)};
    }
}

void ldpc::decode_words(const float* llr, size_t count, uint8_t* bits, decoding* results,
                        int patience, const data_check& is_possible) const
{
    const construction& code = *d_parts->code;
    thread_local frame_list frames;
    frames.clear();
    for (size_t i = 0; i < count; ++i)
        frames.push_back({llr + i * code.layout.n(), bits + i * code.layout.k()});
    if (d_algorithm == algorithm::sum_product) {
        for (const layered_decoder::frame& frame : frames)
            *results++ = decode_sum_product(code.checks, code.layout, frame.llr, frame.bits,
                                            d_max_iterations);
        return;
    }
    d_parts->fast.decode(frames, d_max_iterations, patience);
    if (d_max_iterations > 0)
        retry_scaled(d_parts->fast, frames, d_max_iterations, patience);
    const bool searches = d_algorithm == algorithm::ordered_statistics && is_searchable();
    for (layered_decoder::frame& frame : frames) {
        if (searches)
            retry_by_search(code, frame, is_possible);
        else if (!frame.result.ok && frame.result.trapped)
            retry_exactly(code, frame, d_max_iterations);
        *results++ = {frame.result.ok, frame.result.iterations};
    }
}

decoding ldpc::soften(const float* llr, float* posterior, int patience) const
{
    const size_t length = d_parts->code->layout.n();
    thread_local std::vector<float> rows;
    rows.resize(d_words * length);
    deinterleave(llr, n(), d_words, length, rows.data());
    frame_list frames;
    for (size_t at = 0; at < rows.size(); at += length)
        frames.push_back({&rows[at], nullptr, 1, {}, &rows[at]});
    d_parts->fast.decode(frames, d_max_iterations, patience);
    interleave(rows.data(), d_words, length, n(), posterior);
    decoding all{true, 0};
    for (const layered_decoder::frame& frame : frames)
        all = {all.ok && frame.result.ok, std::max(all.iterations, frame.result.iterations)};
    return all;
}

decoding ldpc::decode_unscaled(const float* values, uint8_t* bits) const
{
    thread_local std::vector<float> llr;
    const float gain = threshold_gain(k(), n(), values);
    llr.resize(n());
    std::transform(values, values + n(), llr.begin(), [gain](float value) { return gain * value; });
    return decode(llr.data(), bits);
}

} // namespace gr::shaping
