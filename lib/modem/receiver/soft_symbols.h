// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <gnuradio/shaping/link.h>

namespace gr::shaping
{

/// What a decoder that has failed knows of a frame's symbols, beyond what the equaliser told it.
///
/// A few words are drawn from the bits' probabilities and mapped, which gives each symbol's mean
/// and variance on any constellation. Dividing the equaliser's Gaussian out of that is expectation
/// propagation. It gains far more than the bits' extrinsic ratios alone would.
class soft_symbols
{
public:
    /// Knows nothing.
    void reset(size_t symbols);

    /// `posterior` are the code word's ratios after decoding `heard`, which had that noise.
    void update(const link& coding, const float* posterior, const sample* heard, float noise);

    const std::vector<sample>& means() const { return d_means; }
    /// Of their errors.
    float variance() const { return d_variance; }

private:
    float draw(const link& coding, const float* posterior);

    std::vector<sample> d_means, d_drawn, d_sums;
    float d_variance = 1;
    std::vector<uint8_t> d_chances, d_offsets, d_word;
};

} // namespace gr::shaping
