// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/corrector.h"

namespace gr::shaping::markers
{

frame_corrector::frame_corrector(const frame_format& format)
    : d_format(format), d_frequency(format.period())
{
}

frame_corrector::end_words frame_corrector::fit_words(const received_frame& frame) const
{
    const size_t size = d_format.marker.size();
    end_words words;
    if (frame.opened)
        words.first = fit_word(frame.symbols, 0, d_format.marker.data(), size);
    if (2 * frame.closing_size >= size) // less would add more noise than it takes away
        words.last = fit_word(frame.symbols, d_format.period(), frame.closing, frame.closing_size);
    for (const auto& word : {words.first, words.last}) {
        if (word) {
            words.residual += word->residual;
            words.freedom += word->freedom;
        }
    }
    return words;
}

// Two markers measure the noise to 9 %. Earlier frames improve on that, unless it has changed.
void frame_corrector::update_noise(float residual, float freedom)
{
    if (freedom == 0)
        return;
    const float measured = residual / freedom;
    const bool steady = measured < 1.4F * d_noise && d_noise < 1.4F * measured;
    d_noise = steady ? d_noise + (measured - d_noise) / 4 : measured;
}

gain_curve frame_corrector::from_words(const received_frame& frame, const end_words& words)
{
    const size_t size = d_format.marker.size();
    const size_t count = std::min(d_format.period(), frame.present) - size;
    const float rounding = 1e-12F * mean_power(frame.symbols, size) + 1e-30F;
    const float noise = words.freedom > 0 ? words.residual / words.freedom : d_noise;
    const frequency_search::frame_body body{frame.symbols + size, count, static_cast<double>(size),
                                            noise + rounding, frame.follows};
    if (words.first && words.last)
        return d_frequency.between(body, *words.first, *words.last);

    // Without any word, the end of the frame before stands in for a short one.
    word_fit carried{};
    carried.gain = d_last_gain;
    carried.energy = 8;
    return d_frequency.beside(body, words.first.value_or(words.last.value_or(carried)));
}

pilot_track::result frame_corrector::from_pilots(const received_frame& frame,
                                                 const end_words& words)
{
    const auto distance = static_cast<double>(std::min(d_format.spacing, d_format.length) + 1);
    if (distance * max_frequency < 0.4)
        return d_pilots.fit(d_format, frame, 0, max_frequency);

    // The phase may make whole turns between pilots this far apart.
    const bool any_word = words.first || words.last;
    const double centre = any_word ? from_words(frame, words).frequency : d_frequency.frequency();
    return d_pilots.fit(d_format, frame, centre, 0.4 / distance);
}

bool frame_corrector::correct(const received_frame& frame, sample* data, float* variances)
{
    const end_words words = fit_words(frame);
    gain_curve curve;
    bool pilots_fit = true;
    if (d_format.pilots.empty()) {
        curve = from_words(frame, words);
        update_noise(words.residual, words.freedom);
    } else {
        pilot_track::result track = from_pilots(frame, words);
        curve = std::move(track.curve);
        const auto pilots = static_cast<float>(track.pilots);
        update_noise(words.residual + track.misfit * pilots, words.freedom + pilots);
        const bool beyond_noise = track.misfit * words.freedom > 8 * words.residual;
        pilots_fit = !beyond_noise || track.misfit <= 0.4F * track.power;
    }
    curve.undo(d_format, frame, d_noise, data, variances);
    const double turns = curve.frequency * static_cast<double>(d_format.period());
    d_last_gain = curve.points.back().gain * sample(phasor(turns));
    return pilots_fit;
}

} // namespace gr::shaping::markers
