// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/lines.h"

#include "link/marker/word.h"

#include <algorithm>

namespace gr::shaping::markers
{

double spectral_lines::strength::at_phase(double phase) const
{
    // Noise adds 16 on average to what the lines' imaginary parts explain.
    constexpr double cost_of_any_phase = 30;
    const std::complex<double> turn = phasor(-4 * phase);
    const double real_lines =
        (total + (second_squared * turn + fourth_squared * turn * turn).real()) / 2;
    return std::max(real_lines, total - cost_of_any_phase);
}

void spectral_lines::ring_sums::add(const ring_sums& other, sample turn)
{
    for (size_t ring = 0; ring < rings; ++ring) {
        re[ring] += other.re[ring] * turn.real() - other.im[ring] * turn.imag();
        im[ring] += other.re[ring] * turn.imag() + other.im[ring] * turn.real();
    }
}

void spectral_lines::measure(const sample* data, size_t count, double centre, double reach)
{
    // The fourth power turns by at most an eighth of a cycle in a piece.
    const double longest = std::max(static_cast<double>(count) / 8, 1.0);
    d_piece_size = static_cast<size_t>(std::clamp(1 / (32 * reach), 1.0, longest));
    d_centre = centre;
    d_pieces.assign((count + d_piece_size - 1) / d_piece_size, piece{});
    d_counts.fill(1);

    const float scale = rings_to_rms / std::sqrt(mean_power(data, count) + 1e-36F);
    const std::complex<double> step = phasor(-centre);
    std::complex<double> turn = 1;
    for (size_t first = 0; first < count; first += d_piece_size) {
        piece& sums = d_pieces[first / d_piece_size];
        for (size_t i = first; i < std::min(first + d_piece_size, count); ++i, turn *= step) {
            const float size = std::sqrt(std::norm(data[i]) + 1e-37F);
            const auto ring = static_cast<unsigned>(std::min(size * scale, float{rings - 1}));
            const sample direction = data[i] * sample(turn) * (1 / size);
            const sample second = direction * direction;
            const sample fourth = second * second;
            sums.second.re[ring] += second.real();
            sums.second.im[ring] += second.imag();
            sums.fourth.re[ring] += fourth.real();
            sums.fourth.im[ring] += fourth.imag();
            ++d_counts[ring];
        }
    }
}

spectral_lines::strength spectral_lines::at(double frequency) const
{
    const double doubled = 2 * (frequency - d_centre);
    const auto size = static_cast<double>(d_piece_size);
    const std::complex<double> step = phasor(-doubled * size);
    std::complex<double> turn = phasor(-doubled * (size - 1) / 2);
    piece sums{};
    for (const piece& one : d_pieces) {
        sums.second.add(one.second, sample(turn));
        sums.fourth.add(one.fourth, sample(turn * turn));
        turn *= step;
    }
    strength found{};
    for (size_t ring = 0; ring < rings; ++ring) {
        const std::complex<double> second = sums.second[ring];
        const std::complex<double> fourth = sums.fourth[ring];
        found.total += (std::norm(second) + std::norm(fourth)) / d_counts[ring];
        found.second_squared += second * second / d_counts[ring];
        found.fourth_squared += fourth * fourth / d_counts[ring];
    }
    return found;
}

} // namespace gr::shaping::markers
