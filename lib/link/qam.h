// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/constellation.h"

#include <vector>

namespace gr::shaping
{

/// Gray-labelled square QAM whose I and Q are independent, each with a label of its own.
///
/// Level 0 of a label is the sign, 1 for negative. Levels 1 and up are the Gray code of the
/// amplitude's index, highest bit first.
class qam final : public constellation
{
public:
    qam(size_t word_bits, const std::vector<double>& distribution,
        const std::vector<size_t>& order);

    void label(const uint8_t* amplitudes, uint8_t* word) const override;
    void unlabel(const uint8_t* word, uint8_t* amplitudes) const override;
    void map(const uint8_t* word, float* out) const override;
    void demap(const float* in, float noise_variance, float* llr) const override;
    void demap_varying(const float* in, const float* noise_variances, float* llr) const override;

    static constexpr size_t max_levels = 5;
    static constexpr size_t max_amplitudes = 16;
    static constexpr size_t batch_values = 192; // that the demapper takes at a time, at most

    size_t levels;
    size_t values;                          // real ones in a frame
    std::array<size_t, max_levels> start{}; // of each level in the code word
    float unit;                             // the smallest amplitude
    std::array<float, max_amplitudes> log_priors{};
};

} // namespace gr::shaping
