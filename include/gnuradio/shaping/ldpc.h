// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/codec.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace gr::shaping
{

/// The outcome of one frame.
struct decoding {
    bool ok = false;
    int iterations = 0;
};

/// A quasi-cyclic parity-check matrix: a grid of square blocks, each of them zero or a shifted
/// identity. With a lifting size of 1 it is any sparse matrix, and the blocks are its ones.
struct parity_matrix {
    /// Row r of the block has its 1 in column (r + shift) % lifting.
    struct block {
        size_t row;
        size_t column;
        size_t shift;
    };

    static constexpr size_t max_size = 65536;   ///< rows, and columns, after lifting
    static constexpr size_t max_ones = 1 << 20; ///< in all, and the most bits in a word

    size_t lifting = 1;
    size_t columns = 0;        ///< of blocks
    std::vector<block> blocks; ///< at most 255 in a row

    // The lists below count columns after lifting.

    /// Those of the data bits. If empty they are chosen, and the rows may be dependent: the first k
    /// if the others can be solved for. If given, each row must decide one of the other columns.
    std::vector<size_t> data{};
    /// Those that are always 0, and never sent. They need `data` and `sent`.
    std::vector<size_t> zeros{};
    /// The one at each position of a word. They may repeat. If empty, all are sent in their order.
    std::vector<size_t> sent{};
};

/// An LDPC code of k data bits in words of n, one bit a byte.
///
/// Threads may share an object; each keeps its own working memory. A copy shares the tables.
class SHAPING_API ldpc
{
public:
    enum class algorithm {
        fast,        ///< 8-bit SIMD; the same result on every instruction set
        sum_product, ///< double precision, for reference
        /// The fast one, and where that fails a search for the likeliest word, which takes some
        /// milliseconds. It is left out unless is_searchable().
        ordered_statistics,
    };

    /// Whether k data bits can have been sent.
    using data_check = std::function<bool(const uint8_t* data)>;

    /// A code with the structure of DVB-S2's, whose words are the data and then the parity.
    /// Row g of `addresses` lists the checks of data bit 360 g, as the standard's tables do.
    /// Throws std::invalid_argument unless they describe such a code.
    ldpc(size_t n, const std::vector<std::vector<size_t>>& addresses,
         algorithm decoder = algorithm::fast, int max_iterations = 50);

    /// Any code. Throws std::invalid_argument if the matrix is past a limit, has no data or no
    /// parity, or is so dense that over 8192 rows cannot be solved one by one.
    explicit ldpc(const parity_matrix& matrix, algorithm decoder = algorithm::fast,
                  int max_iterations = 50);

    /// A longer code: this many words take turns bit by bit, both in its data and in its word,
    /// which ends after n bits. Throws std::invalid_argument unless each word loses at most its
    /// last bit.
    ldpc interleaved(size_t words, size_t n) const;

    /// Tables for described(). They leave out how it is decoded.
    tables description() const;
    /// That code, with the decoder and the iterations of another. It throws as the constructor
    /// does.
    static ldpc described(const tables& description, const ldpc& decoding_like);

    size_t k() const;
    size_t n() const;

    /// The first position in a word that holds this data bit. There is none if it is never sent,
    /// as with the first two groups of a 5G code. Throws std::out_of_range from k on.
    std::optional<size_t> position_of(size_t data_bit) const;

    /// Whether it has at most 768 checks and 4096 columns, as ordered statistics need.
    bool is_searchable() const;

    /// The frames that decode_batch() needs to reach its full speed.
    size_t batch_frames() const;

    /// Turns k data bits, each 0 or 1, into their word of n in the same place.
    void encode(uint8_t* word) const;

    /// n log-likelihood ratios, positive for 1, to k bits. NaN counts as 0. The result is ok if
    /// every check holds and no bit is left undecided. If the fast decoder fails on ratios that
    /// should have sufficed, it takes them for too large and tries once more. If a few checks go
    /// on failing, it hands the frame to sum-product.
    decoding decode(const float* llr, uint8_t* bits) const;

    /// The same, but the fast decoder gives up after `patience` iterations in which the number of
    /// failed checks has not fallen by 3 %.
    decoding decode(const float* llr, uint8_t* bits, int patience) const;

    /// Frames that follow each other in memory, with the results that decode() gives each. Those
    /// of a short or unstructured code share the vector lanes, which is up to 64 times as fast.
    /// Ordered statistics also look further when a word's data fail `is_possible`.
    void decode_batch(const float* llr, size_t frames, uint8_t* bits, decoding* results,
                      const data_check& is_possible = {}) const;

    /// Runs the fast decoder once, and writes what it then believes of each of the word's n bits,
    /// as a ratio. That serves a turbo receiver.
    decoding soften(const float* llr, float* posterior, int patience) const;

    /// For values that are proportional to the ratios by any factor, such as BPSK symbols.
    decoding decode_unscaled(const float* values, uint8_t* bits) const;

private:
    struct parts;

    void decode_frames(const float* llr, size_t count, uint8_t* bits, decoding* results,
                       int patience, const data_check& is_possible) const;
    void decode_words(const float* llr, size_t count, uint8_t* bits, decoding* results,
                      int patience, const data_check& is_possible) const;

    std::shared_ptr<const parts> d_parts;
    algorithm d_algorithm;
    int d_max_iterations;
    size_t d_words = 1;
    size_t d_cut_bits = 0; // that the last turn of the words lacks
};

} // namespace gr::shaping
