// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/marker/frequency.h"
#include "link/marker/pilot_track.h"

#include <optional>

namespace gr::shaping::markers
{

/// Puts the level and phase of frames right, by whatever known symbols each has, and measures the
/// noise on those.
class frame_corrector
{
public:
    /// `format` must outlive it.
    explicit frame_corrector(const frame_format& format);

    /// Writes format.length symbols, and their noise variances unless that is null. Returns false
    /// if other symbols lie in the pilots' places.
    bool correct(const received_frame& frame, sample* data, float* variances);

    /// The noise variance before the gain is divided out.
    float noise() const { return d_noise; }

private:
    struct end_words {
        std::optional<word_fit> first, last;
        float residual = 0;
        float freedom = 0;
    };

    end_words fit_words(const received_frame& frame) const;
    gain_curve from_words(const received_frame& frame, const end_words& words);
    pilot_track::result from_pilots(const received_frame& frame, const end_words& words);
    void update_noise(float residual, float freedom);

    const frame_format& d_format;
    frequency_search d_frequency;
    pilot_track d_pilots;
    float d_noise = 0;
    sample d_last_gain = 0; // at the end of the frame before
};

} // namespace gr::shaping::markers
