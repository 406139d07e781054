// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/ldpc.h>

#include "description.h"
#include "fec/layered.h"
#include "fec/llr_scale.h"
#include "fec/sum_product.h"

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{

// A frame that fails at a lower SNR than this scale stands for is past help.
constexpr float retry_below = 0.92F;

struct ldpc::parts {
    parts(size_t n, const std::vector<std::vector<size_t>>& rows)
        : addresses(rows), code(n, rows), fast(code)
    {
    }

    std::vector<std::vector<size_t>> addresses;
    graph code;
    layered_decoder fast;
};

ldpc::ldpc(size_t n, const std::vector<std::vector<size_t>>& addresses, algorithm decoder,
           int max_iterations)
    : d_parts(std::make_shared<parts>(n, addresses)), d_algorithm(decoder),
      d_max_iterations(max_iterations)
{
    if (max_iterations < 0)
        throw std::invalid_argument("max_iterations must not be negative; 50 is usual");
}

tables ldpc::description() const
{
    std::vector<int64_t> sizes, addresses;
    for (const std::vector<size_t>& row : d_parts->addresses) {
        sizes.push_back(static_cast<int64_t>(row.size()));
        addresses.insert(addresses.end(), row.begin(), row.end());
    }
    const std::vector<int64_t> length = {static_cast<int64_t>(n())};
    return {"ldpc", {{"code_n", length}, {"code_rows", sizes}, {"code_addresses", addresses}}};
}

ldpc ldpc::described(const tables& description, const ldpc& decoding_like)
{
    const std::vector<size_t> length = sizes_in(description, "code_n");
    const std::vector<size_t> addresses = sizes_in(description, "code_addresses");
    std::vector<std::vector<size_t>> rows;
    size_t used = 0;
    for (const size_t size : sizes_in(description, "code_rows")) {
        if (size > addresses.size() - used)
            throw std::invalid_argument("table 'code_addresses' is too short");
        rows.emplace_back(addresses.begin() + used, addresses.begin() + used + size);
        used += size;
    }
    if (length.size() != 1)
        throw std::invalid_argument("table 'code_n' must hold one value");
    return {length[0], rows, decoding_like.d_algorithm, decoding_like.d_max_iterations};
}

size_t ldpc::k() const
{
    return d_parts->code.k;
}

size_t ldpc::n() const
{
    return d_parts->code.n;
}

void ldpc::encode(uint8_t* word) const
{
    add_parity(d_parts->code, word);
}

decoding ldpc::decode(const float* llr, uint8_t* bits) const
{
    return decode(llr, bits, d_max_iterations);
}

decoding ldpc::decode(const float* llr, uint8_t* bits, int patience) const
{
    if (d_algorithm == algorithm::sum_product)
        return decode_sum_product(d_parts->code, llr, bits, d_max_iterations);
    auto result = d_parts->fast.decode(llr, 1, bits, d_max_iterations, patience);
    if (result.ok || d_max_iterations == 0)
        return {result.ok, result.iterations};
    int iterations = result.iterations;
    const bool trapped = result.trapped;
    const float gain =
        threshold_scale(llr, n(), static_cast<double>(k()) / static_cast<double>(n()));
    if (gain <= retry_below) {
        result = d_parts->fast.decode(llr, gain, bits, d_max_iterations, patience);
        iterations += result.iterations;
    }
    if (result.ok || !(trapped || result.trapped))
        return {result.ok, iterations};
    // The few wrong bits may all be parity bits, so a failure here must not spoil the data.
    std::vector<uint8_t> exact(k());
    const decoding last = decode_sum_product(d_parts->code, llr, exact.data(), d_max_iterations);
    if (last.ok)
        std::copy(exact.begin(), exact.end(), bits);
    return {last.ok, iterations + last.iterations};
}

decoding ldpc::decode_unscaled(const float* values, uint8_t* bits) const
{
    thread_local std::vector<float> llr;
    const float gain =
        threshold_scale(values, n(), static_cast<double>(k()) / static_cast<double>(n()));
    llr.resize(n());
    std::transform(values, values + n(), llr.begin(), [gain](float value) { return gain * value; });
    return decode(llr.data(), bits);
}

} // namespace gr::shaping
