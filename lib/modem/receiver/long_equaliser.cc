// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/long_equaliser.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t size = 2048;

// The edges of a block and of the window spread about this much power into every notch.
constexpr float edge_noise = 2e-3F;

} // namespace

void long_equaliser::run(two_phases& signal, const echoes& channel, size_t count, iq_view out)
{
    d_response.set(channel, channel.noise_variance + edge_noise, fft::of_size(size));
    d_error = d_response.error();
    filter(signal, nullptr, channel.noise_variance < 0.01F ? 512 : 256, count, out);
}

float long_equaliser::correct(two_phases& signal, const echoes& channel, iq_view estimate,
                              float variance, size_t count, iq_view out)
{
    d_response.set(channel, (channel.noise_variance + edge_noise) / variance, fft::of_size(size));
    filter(signal, &estimate, 256, count, out);
    return variance * d_response.error() / d_error;
}

void long_equaliser::filter(two_phases& signal, const iq_view* estimate, size_t guard, size_t count,
                            iq_view out)
{
    const size_t hop = size - 2 * guard;
    const fft& plan = fft::of_size(size);
    const std::array spectra = {d_spectra[0].resize(size), d_spectra[1].resize(size)};
    const iq_view block = d_block.resize(size);
    for (size_t done = 0; done < count; done += hop) {
        signal.transform(plan, static_cast<ptrdiff_t>(done + two_phases::lead - guard), spectra);
        if (estimate != nullptr) {
            transform_part(plan, *estimate, count, static_cast<ptrdiff_t>(done - guard), block);
            d_response.take_away(block, spectra);
        }
        d_response.equalise(spectra, block);
        plan.backward(block);
        ramp(block + guard, std::min(hop, count - done), 1 + d_response.error(), 0, out + done);
    }
}

far_echo find_far_echo(iq_view y, size_t count, size_t nearest, iq_buffer& scratch)
{
    constexpr size_t piece = size / 2, most_lags = 1000, most_pieces = 4;
    const size_t furthest = std::min(most_lags, 2 * count / 3);
    if (furthest < nearest + 32)
        return {};
    const size_t used = std::min(count, most_pieces * piece);
    const fft& plan = fft::of_size(size);
    const iq_view sums = scratch.resize(3 * size), early = sums + size, all = early + size;
    for (size_t first = 0; first < used; first += piece) {
        clear(early, 2 * size);
        copy(y + first, std::min(piece, count - first), early);
        copy(y + first, std::min(size, count - first), all);
        plan.forward(early);
        plan.forward(all);
        std::transform(early.im, early.im + size, early.im, std::negate());
        multiply(early, all, sums, size, first > 0);
    }
    plan.backward(sums);
    const auto terms = [&](size_t lag) { return static_cast<float>(std::min(used, count - lag)); };
    const auto score = [&](size_t lag) { return std::norm(sums[lag]) / terms(lag); };

    // Against the other lags and not against chance, since a tone raises them all.
    std::array<float, most_lags> scores{};
    const size_t lags = furthest - nearest;
    for (size_t i = 0; i < lags; ++i)
        scores[i] = score(nearest + i);
    std::nth_element(scores.begin(), scores.begin() + lags / 2, scores.begin() + lags);
    const float usual = scores[lags / 2] / std::log(2.0F);

    // An echo between two lags, or behind a near one, spills into its neighbours.
    double power = 0, square = 0;
    for (size_t lag = nearest; lag < furthest; ++lag) {
        if (!(std::max({score(lag - 1), score(lag), score(lag + 1)}) > 16 * usual))
            continue;
        const double here = std::max(score(lag) - usual, 0.0F) / terms(lag);
        power += here;
        square += here * static_cast<double>(lag * lag);
    }
    if (!(power > 0))
        return {};
    return {std::sqrt(square / power), static_cast<float>(power * terms(0) / score(0))};
}

} // namespace gr::shaping
