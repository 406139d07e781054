// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/tones.h"

#include "dsp/fft.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t most_tones = 3;
constexpr size_t longest_piece = 1024; // symbols in which a tone is looked for

// From a symbol's first sample to its second.
sample half_step(double frequency)
{
    return sample(std::polar(1.0, two_pi * frequency / 2));
}

// Two tones can cancel at one lag.
bool is_coherent(iq_view x, size_t count, float energy)
{
    const float least = std::max(0.04F, 3.5F / std::sqrt(static_cast<float>(count)));
    for (const size_t lag : {16, 29})
        if (std::abs(inner(x, x + lag, count - lag)) > least * energy)
            return true;
    return false;
}

} // namespace

// The first samples alone give it within one symbol rate. The second ones decide between the two.
double tone_canceller::strongest_frequency(sample_window& window)
{
    size_t size = longest_piece;
    while (size > window.size())
        size /= 2;
    const size_t first = (window.size() - size) / 2;
    const iq_view spectrum = d_spectrum.resize(size);
    copy(window.half(0) + first, size, spectrum);
    fft::of_size(size).forward(spectrum);
    size_t strongest = 0;
    for (size_t i = 0; i < size; ++i)
        strongest = std::norm(spectrum[i]) > std::norm(spectrum[strongest]) ? i : strongest;
    const double frequency = fft::of_size(size).frequency(strongest);
    make_tone(frequency, window.size());
    const bool above = std::norm(amplitude(window, frequency, first, size)) >
                       std::norm(amplitude(window, frequency - 1, first, size));
    return above ? frequency : frequency - 1;
}

void tone_canceller::make_tone(double frequency, size_t count)
{
    const iq_view tone = d_tone.resize(count);
    std::fill_n(tone.re, count + iq_buffer::slack, 1);
    std::fill_n(tone.im, count + iq_buffer::slack, 0);
    rotate(tone, count, 0, frequency);
}

sample tone_canceller::amplitude(sample_window& window, double frequency, size_t first,
                                 size_t count)
{
    const iq_view tone = d_tone.start() + first;
    return (inner(tone, window.half(0) + first, count) +
            inner(tone, window.half(1) + first, count) * std::conj(half_step(frequency))) /
           static_cast<float>(2 * count);
}

double tone_canceller::refine(sample_window& window, double frequency)
{
    constexpr size_t piece = 128;
    sample advance = 0;
    sample before = 0;
    for (size_t first = 0; first + piece <= window.size(); first += piece) {
        const sample now = amplitude(window, frequency, first, piece);
        advance += now * std::conj(before);
        before = now;
    }
    return frequency + std::arg(advance) / (two_pi * piece);
}

void tone_canceller::subtract(sample_window& window, double frequency)
{
    const size_t pieces = std::max<size_t>(window.size() / 1024, 1);
    const iq_view tone = d_tone.start();
    for (size_t piece = 0; piece < pieces; ++piece) {
        const size_t first = piece * window.size() / pieces;
        const size_t end = (piece + 1) * window.size() / pieces;
        sample size = amplitude(window, frequency, first, end - first);
        for (const size_t which : {0, 1}) {
            const iq_view x = window.half(which);
            for (size_t i = first; i < end; ++i)
                x.re[i] -= size.real() * tone.re[i] - size.imag() * tone.im[i];
            for (size_t i = first; i < end; ++i)
                x.im[i] -= size.real() * tone.im[i] + size.imag() * tone.re[i];
            size *= half_step(frequency);
        }
    }
}

size_t tone_canceller::apply(sample_window& window, double spared)
{
    const size_t count = window.size();
    size_t found = 0;
    for (; found < most_tones; ++found) {
        const float energy = measure(window.half(0), count).energy;
        if (!is_coherent(window.half(0), count, energy))
            break;
        const double frequency = refine(window, strongest_frequency(window));
        make_tone(frequency, count);
        // A burst that fills only a part of the window can look coherent by chance.
        const size_t length = std::min(count, longest_piece);
        const float power = std::norm(amplitude(window, frequency, (count - length) / 2, length));
        const float least = std::max(0.02F, 16 / static_cast<float>(length));
        if (!(power > least * energy / static_cast<float>(count)) ||
            std::abs(frequency - spared) < 2e-3)
            break;
        subtract(window, frequency);
    }
    return found;
}

} // namespace gr::shaping
