// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/fields.h"

namespace gr::shaping
{

/// The most blocks that a mapping gets at once, so that it can interleave their work.
constexpr size_t max_batch = 8;

/// One matching algorithm, immutable. The codec deals with bit layouts and scrambling.
///
/// A block's bits are packed, first bit highest, in a buffer of padded_bytes(m) that is zero past
/// bit m. A decoder gets it all zero. Symbol buffers have no slack.
class mapping
{
public:
    explicit mapping(const tables& from)
        : m(field(from, "m", 1, 8 * max_block)), n(field(from, "n", 1, max_block)),
          alphabet(field(from, "alphabet", 2, max_alphabet))
    {
    }
    mapping(size_t m, size_t n, size_t alphabet) : m(m), n(n), alphabet(alphabet) {}
    virtual ~mapping() = default;

    /// The same tables for another size; null if they depend on it.
    virtual std::unique_ptr<mapping> resized(size_t /*m*/, size_t /*n*/) const { return nullptr; }

    /// 64-bit words of working memory for a call below on that many blocks.
    virtual size_t scratch_words(size_t blocks) const = 0;

    /// The most blocks for encode_many() and for decode_many(), up to max_batch. More than are
    /// interleaved would only take room in the cache.
    virtual size_t encode_batch() const { return 1; }
    virtual size_t decode_batch() const { return max_batch; }

    virtual status encode(const uint8_t* bits, uint8_t* symbols, uint64_t* scratch) const = 0;

    /// Returns ok exactly if encoding the bits gives these symbols without overflow.
    virtual status decode(const uint8_t* symbols, uint8_t* bits, uint64_t* scratch) const = 0;

    /// Encodes blocks whose bits lie `stride` bytes apart.
    virtual void encode_many(const uint8_t* bits, size_t stride, size_t blocks, uint8_t* symbols,
                             status* outcome, uint64_t* scratch) const
    {
        for (size_t i = 0; i < blocks; ++i)
            outcome[i] = encode(bits + i * stride, symbols + i * n, scratch);
    }

    /// Decodes blocks whose bits lie `stride` bytes apart.
    virtual void decode_many(const uint8_t* symbols, size_t blocks, uint8_t* bits, size_t stride,
                             status* outcome, uint64_t* scratch) const
    {
        for (size_t i = 0; i < blocks; ++i)
            outcome[i] = decode(symbols + i * n, bits + i * stride, scratch);
    }

    const size_t m;
    const size_t n;
    const size_t alphabet;
};

std::unique_ptr<mapping> make_b2b(const tables& from);
std::unique_ptr<mapping> make_steered(const tables& from);
std::unique_ptr<mapping> make_shells(const tables& from);
std::unique_ptr<mapping> make_ccdm(const tables& from);
std::unique_ptr<mapping> make_ess(const tables& from);

} // namespace gr::shaping
