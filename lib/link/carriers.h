// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/link.h>

#include "link/qam.h"

namespace gr::shaping
{

/// Rows of carriers, each with a square QAM and a power of its own.
///
/// Its word holds the amplitude labels of the groups with a matcher, then the zeros that shorten
/// the code, and then all other levels. places() tells where these go in the code's word.
class carriers final : public constellation
{
public:
    carriers(size_t word_bits, const link::carrier_plan& plan);

    /// Also writes the zeros.
    void label(const uint8_t* amplitudes, uint8_t* word) const override;
    void unlabel(const uint8_t* word, uint8_t* amplitudes) const override;
    void map(const uint8_t* word, float* out) const override;
    void demap(const float* in, float noise_variance, float* llr) const override;
    void demap_varying(const float* in, const float* noise_variances, float* llr) const override;

    /// For each bit of this word, its place in one that begins with `sent_data` data bits.
    std::vector<uint32_t> places(size_t sent_data) const;

    size_t fixed_bits() const { return d_label_bits + d_zeros; }

private:
    struct member {
        size_t carrier;
        float size; // the root of its power
        float inverse;
    };

    struct group {
        qam points;
        bool is_shaped;
        std::vector<size_t> sections;
        std::vector<member> members;
    };

    void lay_out();
    void demap_any(const float* in, const float* variances, size_t stride, float* llr) const;

    std::vector<group> d_groups;
    std::vector<size_t> d_unused;
    size_t d_word_bits;
    size_t d_width = 0;
    size_t d_label_bits = 0;
    size_t d_zeros = 0;
};

} // namespace gr::shaping
