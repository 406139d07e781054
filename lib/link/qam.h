// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// Gray-labelled square QAM for one frame, as a sequence of real values: I, Q, I, Q, ...
///
/// Level 0 of a label is the sign, 1 for negative. Levels 1 and up are the Gray code of the
/// amplitude's index, highest bit first. A code word holds each level in one piece.
class qam
{
public:
    qam(size_t word_bits, const std::vector<double>& distribution,
        const std::vector<size_t>& order);

    /// Amplitude indices to the levels from 1 on, and back.
    void label(const uint8_t* amplitudes, uint8_t* word) const;
    void unlabel(const uint8_t* word, uint8_t* amplitudes) const;

    void map(const uint8_t* word, float* out) const;
    void demap(const float* in, float noise_variance, float* llr) const;
    /// With a variance for each pair of values.
    void demap_varying(const float* in, const float* noise_variances, float* llr) const;

    /// E|x|^4, E|x|^6 and E x^4 of the complex symbols.
    std::array<double, 3> power_moments{};

    static constexpr size_t max_levels = 5;
    static constexpr size_t max_amplitudes = 16;

    size_t levels;
    size_t values;                          // real ones in a frame
    std::array<size_t, max_levels> start{}; // of each level in the code word
    float unit;                             // the smallest amplitude
    std::array<float, max_amplitudes> log_priors{};
};

} // namespace gr::shaping
