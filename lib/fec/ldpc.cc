// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/ldpc.h>

#include "fec/layered.h"
#include "fec/sum_product.h"

#include <stdexcept>

namespace gr::shaping
{

struct ldpc::parts {
    explicit parts(graph checked) : code(std::move(checked)), fast(code) {}

    graph code;
    layered_decoder fast;
};

ldpc::ldpc(size_t n, const std::vector<std::vector<size_t>>& addresses, algorithm decoder,
           int max_iterations)
    : d_parts(std::make_shared<parts>(graph(n, addresses))), d_algorithm(decoder),
      d_max_iterations(max_iterations)
{
    if (max_iterations < 0)
        throw std::invalid_argument("max_iterations must not be negative; 50 is usual");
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
    return d_parts->fast.decode(llr, bits, d_max_iterations, patience);
}

} // namespace gr::shaping
