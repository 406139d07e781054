// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/link.h>

#include "link/constellation.h"

#include <complex>
#include <vector>

namespace gr::shaping
{

/// Any points with any labels. A frame is shaped symbols and then plain ones; either may be none.
///
/// The code word holds each level of the shaped symbols in one piece, then each level of the plain
/// ones. Room that is left takes the word's last bits again.
class any_points final : public constellation
{
public:
    any_points(size_t word_bits, const link::point_plan& plan);

    void label(const uint8_t* groups, uint8_t* word) const override;
    void unlabel(const uint8_t* word, uint8_t* groups) const override;
    void map(const uint8_t* word, float* out) const override;
    void demap(const float* in, float noise_variance, float* llr) const override;
    void demap_varying(const float* in, const float* noise_variances, float* llr) const override;

    static constexpr size_t max_label_bits = 12;
    static constexpr float impossible = -1e30F;

    struct entry {
        std::complex<float> point;
        float log2_prior = impossible;
    };

    /// Symbols that share their points and priors.
    struct section {
        size_t first_symbol = 0;
        size_t symbols = 0;
        std::vector<size_t> start;  ///< in the code word, of each bit of the label from the lowest
        std::vector<entry> entries; ///< by label
    };

private:
    void place_levels(const link::point_plan& plan);
    void fill_entries(const link::point_plan& plan);
    void demap_any(const float* in, float noise_variance, const float* variances, float* llr) const;

    section d_shaped;
    section d_plain;
    size_t d_word_bits;
    size_t d_filled_bits = 0;
    size_t d_sign_mask = 0;
    float d_least_variance = 0;       // below which all ratios saturate
    std::vector<uint16_t> d_label_of; // for each symbol of the matcher, with the signs 0
    std::vector<uint8_t> d_group_of;  // the reverse
};

} // namespace gr::shaping
