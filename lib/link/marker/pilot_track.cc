// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/pilot_track.h"

#include "link/marker/word.h"

#include <numeric>

namespace gr::shaping::markers
{
namespace
{

constexpr size_t word_piece = 16; // symbols that share a knot

// Each walk's memory: the number of pilots to either side at which their weight has fallen to 1/e.
constexpr std::array<smoother::each_choice, 2> memories = {{{1e6F, 100, 40, 16}, {8, 4, 2, 0.7F}}};

// In noise variances: by how much a walk must predict better than the next slower one.
constexpr float walk_penalty = 1;

} // namespace

// Each pilot is compared with the one before, which has nearly the same gain.
bool pilots_are_present(const frame_format& format, const sample* y)
{
    constexpr double least_ratio = 24; // chance passes it once in a million frames, or less
    if (format.pilots.empty())
        return false;
    const sample mean = std::accumulate(format.pilots.begin(), format.pilots.end(), sample(0)) /
                        static_cast<float>(format.pilots.size());
    std::complex<double> before = 0;
    std::complex<double> sum = 0;
    double energy = 0;
    for (size_t i = 0; i < format.pilots.size(); ++i) {
        const std::complex<double> gain =
            y[format.pilot_position(i)] * std::conj(format.pilots[i] - mean);
        const std::complex<double> turn = gain * std::conj(before);
        sum += turn;
        energy += std::norm(turn);
        before = gain;
    }
    return std::norm(sum) > least_ratio * energy;
}

void pilot_track::add_knot(const sample* y, size_t first, const sample* known, size_t count)
{
    sample product = 0;
    float energy = 1e-12F; // a constellation may have the point 0
    for (size_t i = 0; i < count; ++i) {
        product += y[first + i] * std::conj(known[i]);
        energy += std::norm(known[i]);
    }
    d_times.push_back(static_cast<double>(first) + static_cast<double>(count - 1) / 2);
    d_knots.push_back({static_cast<float>(d_times.back()), energy, product / energy});
}

void pilot_track::add_word(const sample* y, size_t first, const sample* known, size_t count)
{
    for (size_t i = missing_symbols(y + first, count); i < count; i += word_piece)
        add_knot(y, first + i, known + i, std::min(word_piece, count - i));
}

// The knots add up in phase within each `span` symbols, and in power from one span to the next.
double pilot_track::strongest_frequency(double centre, double reach, double span)
{
    const auto steps = static_cast<size_t>(std::ceil(4 * reach * span));
    const double step = reach / static_cast<double>(steps);
    const double lowest = centre - reach - step; // one more at each end, for the parabola
    d_spectrum.assign(2 * steps + 3, 0);
    for (size_t i = 0; i < d_knots.size();) {
        d_sums.assign(d_spectrum.size(), 0);
        for (const double start = d_times[i]; i < d_knots.size() && d_times[i] <= start + span;
             ++i) {
            const double time = d_times[i] - start;
            const sample turn(phasor(-step * time));
            sample term = d_knots[i].weight * d_knots[i].mean * sample(phasor(-lowest * time));
            for (sample& sum : d_sums) {
                sum += term;
                term *= turn;
            }
        }
        for (size_t k = 0; k < d_sums.size(); ++k)
            d_spectrum[k] += std::norm(d_sums[k]);
    }
    const auto top = std::max_element(d_spectrum.begin() + 1, d_spectrum.end() - 1);
    const double bend = 2.0 * top[0] - top[-1] - top[1];
    const double shift = bend > 0 ? std::clamp((top[1] - top[-1]) / (2 * bend), -1.0, 1.0) : 0;
    return lowest + (static_cast<double>(top - d_spectrum.begin()) + shift) * step;
}

// Returns a number that counts through the choices of both smoothers.
size_t pilot_track::choose_walk(size_t spacing)
{
    std::array<float, 2 * smoother::choices> misfits{};
    for (size_t half = 0; half < d_smoothers.size(); ++half) {
        smoother::each_choice steps = memories[half];
        for (float& step : steps)
            step = 1 / (step * step * static_cast<float>(spacing + 1));
        d_smoothers[half].run(d_knots, steps);
        const smoother::each_choice found = d_smoothers[half].misfit(d_knots, 0);
        std::copy(found.begin(), found.end(), misfits.begin() + half * smoother::choices);
    }
    const float noise =
        *std::min_element(misfits.begin(), misfits.end()) / static_cast<float>(d_knots.size());
    for (size_t walk = 0; walk < misfits.size(); ++walk)
        misfits[walk] += static_cast<float>(walk) * walk_penalty * noise;
    return std::min_element(misfits.begin(), misfits.end()) - misfits.begin();
}

pilot_track::result pilot_track::fit(const frame_format& format, const received_frame& frame,
                                     double centre, double reach)
{
    d_knots.clear();
    d_times.clear();
    if (frame.opened)
        add_word(frame.symbols, 0, format.marker.data(), format.marker.size());
    const size_t first_pilot = d_knots.size();
    for (size_t i = 0; i < format.pilots.size() && format.pilot_position(i) < frame.present; ++i)
        add_knot(frame.symbols, format.pilot_position(i), &format.pilots[i], 1);
    const size_t end_pilot = d_knots.size();
    add_word(frame.symbols, format.period(), frame.closing, frame.closing_size);
    if (d_knots.empty())
        return {{centre, {{0, 0}}}, 0, 0, 0};

    // Each longer span refines what the shorter ones have made unambiguous.
    const auto whole = static_cast<double>(format.period() + format.marker.size());
    const size_t spacing = std::min(format.spacing, format.length);
    double span = std::min(std::max(2048.0, 16 * static_cast<double>(spacing + 1)), whole);
    double frequency = strongest_frequency(centre, reach, span);
    while (span < whole) {
        const double within = std::min(0.5 / span, reach);
        span = std::min(8 * span, whole);
        frequency = strongest_frequency(frequency, within, span);
    }
    frequency = strongest_frequency(frequency, 0.04 / whole, whole); // a parabola fits only the top
    for (size_t i = 0; i < d_knots.size(); ++i)
        d_knots[i].mean *= sample(phasor(-frequency * d_times[i]));

    const size_t walk = choose_walk(spacing);
    const smoother& chosen = d_smoothers[walk / smoother::choices];
    const size_t choice = walk % smoother::choices;
    result found{{frequency, {}}, 0, 0, end_pilot - first_pilot};
    found.curve.points.reserve(d_knots.size());
    for (size_t i = 0; i < d_knots.size(); ++i)
        found.curve.points.push_back({d_times[i], chosen.estimate(d_knots, i, choice)});
    for (size_t i = first_pilot; i < end_pilot; ++i) {
        const smoother::knot& pilot = d_knots[i];
        const float share = pilot.weight / static_cast<float>(found.pilots);
        const float of_others = std::max(1 - chosen.leverage(d_knots, i, choice), 0.01F);
        found.misfit += share * std::norm((pilot.mean - found.curve.points[i].gain) / of_others);
        found.power += share * std::norm(pilot.mean);
    }
    return found;
}

} // namespace gr::shaping::markers
