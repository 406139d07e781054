// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/api.h>

#include <cstddef>
#include <cstdint>
#include <iosfwd>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace gr::shaping
{

/// What a design hands to a codec. docs/definitions/mapping.md lists the fields of each kind.
struct tables {
    std::string kind;
    std::map<std::string, std::vector<int64_t>> fields;
};

/// Reads the text of Python's Design.tables(), which "gr_shaping design --tables" writes.
/// Throws std::invalid_argument if it is not such a text.
SHAPING_API tables read_tables(std::istream& text);

/// The outcome of one block.
enum class status : uint8_t {
    ok,
    overflow,    ///< the words do not fit in n symbols, so the block is cut short
    not_bits,    ///< an unpacked input byte was above 1; its lowest bit was used
    invalid,     ///< the encoder never produces these symbols
    undecodable, ///< a link's error correction failed
    unaligned,   ///< no marker follows the block in its place, or the stream's end cuts it short
    mismatch,    ///< the stream is in a design or link that the block does not have
    spoiled,     ///< an earlier block has marked some of the input as bad
};

SHAPING_API const char* to_string(status value);

/// How data bits lie in memory. Blocks follow each other without a gap.
struct bit_layout {
    bool packed = false;  ///< 8 bits a byte, first bit highest; otherwise one bit a byte
    size_t first_bit = 0; ///< where the first block starts, in bits
};

class mapping;

/// Maps blocks of m bits to blocks of n symbols and back.
///
/// One object serves one thread. A copy is cheap and shares the tables. Working memory is
/// allocated by the first calls and then reused.
class SHAPING_API codec
{
public:
    /// Throws std::invalid_argument, naming the field, unless the tables describe a mapping.
    explicit codec(const tables& description);

    /// A steered codec for another size, with the same tables. Throws std::invalid_argument for
    /// other kinds, or if the bits do not fit.
    codec resized(size_t n, size_t m) const;

    /// Tables that make this codec again.
    tables description() const;

    size_t m() const;
    size_t n() const;
    /// Symbols are 0 to alphabet() - 1.
    size_t alphabet() const;

    /// Writes blocks * n symbols and one status for each block.
    void encode(const uint8_t* bits, bit_layout layout, size_t blocks, uint8_t* symbols,
                status* outcome);

    /// Writes blocks * m bits, whatever the symbols are, and one status for each block.
    /// Packed output keeps the bits before first_bit and ends with zeros up to a whole byte.
    void decode(const uint8_t* symbols, size_t blocks, uint8_t* bits, bit_layout layout,
                status* outcome);

private:
    codec(std::shared_ptr<const mapping> map, bool scrambled, uint64_t seed);

    void reserve(size_t blocks);
    void scramble(uint8_t* block) const;

    std::shared_ptr<const tables> d_tables; // as given, so perhaps for another size
    std::shared_ptr<const mapping> d_mapping;
    uint64_t d_seed;
    std::shared_ptr<const std::vector<uint8_t>> d_scrambler; // empty if scrambling is off
    size_t d_stride;                                         // bytes of a block in d_bits
    std::vector<uint8_t> d_bits;
    std::vector<uint64_t> d_scratch;
};

} // namespace gr::shaping
