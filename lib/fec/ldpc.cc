// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/ldpc.h>

#include "description.h"
#include "fec/dvbs2.h"
#include "fec/layered.h"
#include "fec/llr_scale.h"
#include "fec/matrix_code.h"
#include "fec/sum_product.h"

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

// A frame that fails at a lower SNR than this scale stands for is past help.
constexpr float retry_below = 0.92F;

int checked_iterations(int max_iterations)
{
    if (max_iterations < 0)
        throw std::invalid_argument("max_iterations must not be negative; 50 is usual");
    return max_iterations;
}

float threshold_gain(const word_layout& layout, const float* llr)
{
    const double rate = static_cast<double>(layout.k()) / static_cast<double>(layout.n());
    return threshold_scale(llr, layout.n(), rate);
}

using frame_list = std::vector<layered_decoder::frame>;

// Decodes those failed frames again whose ratios seem too large.
void retry_scaled(const layered_decoder& decoder, frame_list& frames, int max_iterations,
                  int patience)
{
    frame_list again;
    std::vector<layered_decoder::attempt*> results;
    for (layered_decoder::frame& frame : frames) {
        const float gain = frame.result.ok ? 1 : threshold_gain(decoder.layout, frame.llr);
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

tables ldpc::description() const
{
    return d_parts->code->description();
}

ldpc ldpc::described(const tables& description, const ldpc& decoding_like)
{
    const algorithm decoder = decoding_like.d_algorithm;
    const int max_iterations = decoding_like.d_max_iterations;
    if (const auto matrix = matrix_code::matrix_in(description))
        return ldpc(*matrix, decoder, max_iterations);
    const std::vector<size_t> length = sizes_in(description, "code_n");
    if (length.size() != 1)
        throw std::invalid_argument("table 'code_n' must hold one value");
    return {length[0], dvbs2_code::addresses_in(description), decoder, max_iterations};
}

size_t ldpc::k() const
{
    return d_parts->code->layout.k();
}

size_t ldpc::n() const
{
    return d_parts->code->layout.n();
}

std::optional<size_t> ldpc::position_of(size_t data_bit) const
{
    const word_layout& layout = d_parts->code->layout;
    const size_t source = layout.sources[layout.data.at(data_bit)];
    if (source == layout.erased())
        return {};
    return source;
}

bool ldpc::begins_with_data() const
{
    const word_layout& layout = d_parts->code->layout;
    return std::equal(layout.data.begin(), layout.data.end(), layout.sent.begin());
}

void ldpc::encode(uint8_t* word) const
{
    d_parts->code->encode(word);
}

decoding ldpc::decode(const float* llr, uint8_t* bits) const
{
    return decode(llr, bits, d_max_iterations);
}

decoding ldpc::decode(const float* llr, uint8_t* bits, int patience) const
{
    decoding result;
    decode_frames(llr, 1, bits, &result, patience);
    return result;
}

void ldpc::decode_batch(const float* llr, size_t frames, uint8_t* bits, decoding* results) const
{
    decode_frames(llr, frames, bits, results, d_max_iterations);
}

void ldpc::decode_frames(const float* llr, size_t count, uint8_t* bits, decoding* results,
                         int patience) const
{
    const construction& code = *d_parts->code;
    if (d_algorithm == algorithm::sum_product) {
        for (size_t i = 0; i < count; ++i)
            results[i] = decode_sum_product(code.checks, code.layout, llr + i * n(), bits + i * k(),
                                            d_max_iterations);
        return;
    }
    thread_local frame_list frames;
    frames.clear();
    for (size_t i = 0; i < count; ++i)
        frames.push_back({llr + i * n(), bits + i * k()});
    d_parts->fast.decode(frames, d_max_iterations, patience);
    if (d_max_iterations > 0)
        retry_scaled(d_parts->fast, frames, d_max_iterations, patience);
    for (size_t i = 0; i < count; ++i) {
        if (!frames[i].result.ok && frames[i].result.trapped)
            retry_exactly(code, frames[i], d_max_iterations);
        results[i] = {frames[i].result.ok, frames[i].result.iterations};
    }
}

decoding ldpc::decode_unscaled(const float* values, uint8_t* bits) const
{
    thread_local std::vector<float> llr;
    const float gain = threshold_gain(d_parts->code->layout, values);
    llr.resize(n());
    std::transform(values, values + n(), llr.begin(), [gain](float value) { return gain * value; });
    return decode(llr.data(), bits);
}

} // namespace gr::shaping
