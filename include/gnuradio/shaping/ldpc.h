// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/codec.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

namespace gr::shaping
{

/// The outcome of one frame.
struct decoding {
    bool ok = false;
    int iterations = 0;
};

/// An LDPC code with the structure of DVB-S2's. A word is k data bits and then the parity bits,
/// one bit a byte.
///
/// Threads may share an object; each keeps its own working memory. A copy shares the tables.
class SHAPING_API ldpc
{
public:
    enum class algorithm {
        fast,        ///< 8-bit SIMD; the same result on every instruction set
        sum_product, ///< double precision, for reference
    };

    /// Row g of `addresses` lists the checks of data bit 360 g, as the standard's tables do.
    /// Throws std::invalid_argument unless they describe such a code.
    ldpc(size_t n, const std::vector<std::vector<size_t>>& addresses,
         algorithm decoder = algorithm::fast, int max_iterations = 50);

    /// Tables for described(). They leave out how it is decoded.
    tables description() const;
    /// That code, with the decoder and the iterations of another. It throws as the constructor
    /// does.
    static ldpc described(const tables& description, const ldpc& decoding_like);

    size_t k() const;
    size_t n() const;

    /// Fills in the parity bits of a word whose first k bytes are each 0 or 1.
    void encode(uint8_t* word) const;

    /// n log-likelihood ratios, positive for 1, to k bits. NaN counts as 0. The result is ok if
    /// every check holds and no bit is left undecided. If the fast decoder fails on ratios that
    /// should have sufficed, it takes them for too large and tries once more. If a few checks go
    /// on failing, it hands the frame to sum-product.
    decoding decode(const float* llr, uint8_t* bits) const;

    /// The same, but the fast decoder gives up after `patience` iterations in which the number of
    /// failed checks has not fallen by 3 %.
    decoding decode(const float* llr, uint8_t* bits, int patience) const;

    /// For values that are proportional to the ratios by any factor, such as BPSK symbols.
    decoding decode_unscaled(const float* values, uint8_t* bits) const;

private:
    struct parts;
    std::shared_ptr<const parts> d_parts;
    algorithm d_algorithm;
    int d_max_iterations;
};

} // namespace gr::shaping
