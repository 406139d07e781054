// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::shaping
{

/// A frame's code word as symbols, which are real values here: I, Q, I, Q, ...
///
/// A label is two signs, and further levels that a matcher's symbols decide. A code word holds each
/// level in one piece.
class constellation
{
public:
    virtual ~constellation() = default;

    /// A matcher's symbols to their levels in the word, and back.
    virtual void label(const uint8_t* indices, uint8_t* word) const = 0;
    virtual void unlabel(const uint8_t* word, uint8_t* indices) const = 0;

    virtual void map(const uint8_t* word, float* out) const = 0;
    virtual void demap(const float* in, float noise_variance, float* llr) const = 0;
    /// With a variance for each pair of values.
    virtual void demap_varying(const float* in, const float* noise_variances, float* llr) const = 0;

    size_t symbols = 0;
    size_t indices = 0; ///< that a matcher gives for a frame

    /// E|x|^4, E|x|^6 and E x^4 of the symbols.
    std::array<double, 3> power_moments{};
};

} // namespace gr::shaping
