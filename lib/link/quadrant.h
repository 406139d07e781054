// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/constellation.h"

#include <complex>
#include <vector>

namespace gr::shaping
{

/// Any points in the first quadrant, mirrored into the other three by the two signs.
///
/// Level 0 is the signs of all I and then of all Q, 1 for negative. Levels 1 and up are a point's
/// label, highest bit first. If the labels do not divide the code word, its last level is filled up
/// with the word's last bits again, which the demapper passes over.
class quadrant final : public constellation
{
public:
    quadrant(size_t word_bits, const std::vector<std::complex<double>>& given,
             const std::vector<size_t>& labels, const std::vector<double>& distribution,
             const std::vector<size_t>& order);

    void label(const uint8_t* points, uint8_t* word) const override;
    void unlabel(const uint8_t* word, uint8_t* points) const override;
    void map(const uint8_t* word, float* out) const override;
    void demap(const float* in, float noise_variance, float* llr) const override;
    void demap_varying(const float* in, const float* noise_variances, float* llr) const override;

    static constexpr size_t max_label_bits = 8;
    static constexpr size_t max_points = size_t{1} << max_label_bits;

    /// By label. One that no point has weighs nothing.
    struct entry {
        std::array<uint8_t, 2> places{}; ///< of I and Q among the coordinates
        float prior = 0;
    };

    size_t label_bits;
    std::array<size_t, max_label_bits + 1> start{}; // of each level in the code word
    std::array<std::vector<float>, 2> coordinates;  // the different values of I, and of Q
    std::vector<entry> entries;
    float least_variance; ///< below which all ratios saturate

private:
    void gather(const uint8_t* word, uint8_t* labels) const;
    void demap_any(const float* in, float noise_variance, const float* variances, float* llr) const;

    size_t d_word_bits;
    size_t d_filled_bits;
    std::array<uint8_t, max_points> d_label_of{};
    std::array<uint8_t, max_points> d_point_of{};
    std::array<std::complex<float>, max_points> d_by_label{};
};

} // namespace gr::shaping
