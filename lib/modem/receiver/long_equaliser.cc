// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/long_equaliser.h"

#include <algorithm>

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

far_echo find_far_echo(iq_view y, size_t count, iq_buffer& scratch)
{
    constexpr size_t piece = size / 2, nearest = 40, furthest = 1000, most_pieces = 4;
    const size_t pieces = std::min(count / piece, most_pieces);
    if (pieces == 0)
        return {};
    const fft& plan = fft::of_size(size);
    const iq_view sums = scratch.resize(3 * size), early = sums + size, all = early + size;
    for (size_t i = 0; i < pieces; ++i) {
        clear(early, 2 * size);
        copy(y + i * piece, piece, early);
        copy(y + i * piece, std::min(size, count - i * piece), all);
        plan.forward(early);
        plan.forward(all);
        std::transform(early.im, early.im + size, early.im, std::negate());
        multiply(early, all, sums, size, i > 0);
    }
    plan.backward(sums);
    size_t delay = nearest;
    for (size_t lag = nearest; lag < furthest; ++lag)
        delay = std::norm(sums[lag]) > std::norm(sums[delay]) ? lag : delay;
    // Against the other lags and not against chance, since a tone raises them all.
    const float usual = measure(sums + nearest, furthest - nearest).energy / (furthest - nearest);
    if (!(std::norm(sums[delay]) > 20 * usual))
        return {};
    return {static_cast<double>(delay), measure(sums + (delay - 1), 3).energy / std::norm(sums[0])};
}

} // namespace gr::shaping
