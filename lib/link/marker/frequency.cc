// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/frequency.h"

namespace gr::shaping::markers
{
namespace
{

constexpr double wide_spread = 0.25;  // turns a frame, which only tells whole turns apart
constexpr double blind_spread = 0.03; // turns a frame, of a frequency from one word and the data
constexpr double wander = 0.005;      // turns by which one frame may differ from the next
constexpr double sure_margin = 30;

struct peak_found {
    double place;
    double height;
};

// Climbs from a place that is within `step` of the top.
template <class Function>
peak_found climb(const Function& height_at, double start, double step)
{
    constexpr int halvings = 7;
    peak_found best{start, height_at(start)};
    for (int i = 0; i < halvings; ++i) {
        step /= 2;
        for (const double place : {best.place - step, best.place + step})
            if (const double height = height_at(place); height > best.height)
                best = {place, height};
    }
    return best;
}

// The highest peak within `reach` of `centre`, where no peak is narrower than `step`.
template <class Function>
peak_found highest(const Function& height_at, double centre, double reach, double step)
{
    peak_found best{centre, -HUGE_VAL};
    const long steps = std::lround(reach / step);
    for (long i = -steps; i <= steps; ++i) {
        const double place = centre + static_cast<double>(i) * step;
        if (const double height = height_at(place); height > best.height)
            best = {place, height};
    }
    return climb(height_at, best.place, step);
}

// A quarter of the width of the fourth power's line, in cycles a symbol.
double line_step(size_t symbols)
{
    return 1 / (16 * static_cast<double>(symbols));
}

double phase_of(const word_fit& word)
{
    return std::arg(word.gain) / two_pi;
}

// The next two are the factors of a squared error, in cycles, in a negative log-likelihood.
double phase_weight(const word_fit& word, float noise)
{
    return two_pi * two_pi * word.energy * std::norm(word.gain) / noise + 1e-9;
}

double slope_weight(const word_fit& word, float noise)
{
    return two_pi * two_pi * word.inertia * std::norm(word.gain) / noise + 1e-9;
}

double deviation(double weight)
{
    return 1 / std::sqrt(2 * weight);
}

gain_curve::point point_at(const word_fit& word, double frequency, double shift)
{
    return {word.time, word.gain * sample(phasor(shift - frequency * word.time))};
}

} // namespace

// The frequency may have jumped, so the frame before counts for no more than it was sure of.
double frequency_search::prior(double frequency, double spread) const
{
    const double turns = (frequency - d_frequency) * d_period;
    return -std::min(std::norm(turns / spread) / 2, std::clamp(d_margin, 3.0, 15.0));
}

// The work grows as the square of the turns within reach. In a very long frame, ever longer
// beginnings narrow the range first.
frequency_search::range frequency_search::measure_lines(const frame_body& body, range open)
{
    constexpr double most_turns = 80;
    while (open.reach * static_cast<double>(body.count) > most_turns) {
        const auto count = static_cast<size_t>(most_turns / open.reach);
        d_lines.measure(body.symbols, count, open.centre, open.reach);
        const auto strength = [this](double frequency) { return d_lines.at(frequency).total; };
        const double step = line_step(count);
        open = {highest(strength, open.centre, open.reach, step).place, 4 * step};
    }
    d_lines.measure(body.symbols, body.count, open.centre, open.reach);
    return open;
}

gain_curve frequency_search::between(const frame_body& body, const word_fit& first,
                                     const word_fit& last)
{
    const double span = last.time - first.time;
    const double first_weight = slope_weight(first, body.noise);
    const double last_weight = slope_weight(last, body.noise);
    const double weight = first_weight + last_weight;
    const double slope = (first_weight * first.slope + last_weight * last.slope) / weight;

    range open{slope, 5 * deviation(weight) + 1 / span};
    if (body.follows && d_margin > sure_margin)
        open = {d_frequency, 1.5 / span};
    else if (open.reach > max_frequency)
        open = {0, std::max(max_frequency, 0.5 / span)};
    open = measure_lines(body, open);

    const double fraction = phase_of(last) - phase_of(first);
    const double reach = std::max(open.reach * span, 0.501);
    const long fewest = std::lround(std::ceil(open.centre * span - reach - fraction));
    const long most = std::lround(std::floor(open.centre * span + reach - fraction));
    peak_found best{open.centre, -HUGE_VAL};
    double second_best = -HUGE_VAL;
    for (long turns = fewest; turns <= most; ++turns) {
        const double frequency = (static_cast<double>(turns) + fraction) / span;
        const double phase = phase_of(first) + frequency * (body.time - first.time);
        const double likelihood = d_lines.at(frequency).at_phase(phase) -
                                  weight * std::norm(frequency - slope) +
                                  prior(frequency, wide_spread);
        second_best = std::max(second_best, std::min(best.height, likelihood));
        if (likelihood > best.height)
            best = {frequency, likelihood};
    }
    d_frequency = best.place;
    d_margin = best.height - second_best;
    d_spread = std::hypot(deviation(phase_weight(first, body.noise)),
                          deviation(phase_weight(last, body.noise)));
    return {d_frequency, {point_at(first, d_frequency, 0), point_at(last, d_frequency, 0)}};
}

gain_curve frequency_search::beside(const frame_body& body, const word_fit& word)
{
    const double weight = slope_weight(word, body.noise);
    range open{word.slope, 5 * deviation(weight)};
    if (open.reach > max_frequency)
        open = {0, max_frequency};
    open = measure_lines(body, open);

    // The data also corrects the word's own phase, by a shift.
    const double shift_weight = phase_weight(word, body.noise);
    const double shift_step = std::min(deviation(shift_weight), 0.02);
    const auto best_shift = [&](double frequency) {
        const spectral_lines::strength lines = d_lines.at(frequency);
        const double phase = phase_of(word) + frequency * (body.time - word.time);
        const auto likelihood = [&](double shift) {
            return lines.at_phase(phase + shift) - shift_weight * std::norm(shift);
        };
        return highest(likelihood, 0, 3 * shift_step, shift_step);
    };
    const bool informed = body.follows && d_spread > 0;
    const double spread = informed ? std::hypot(d_spread, wander) : wide_spread;
    const auto likelihood = [&](double frequency) {
        return best_shift(frequency).height - weight * std::norm(frequency - word.slope) +
               prior(frequency, spread);
    };

    const double step = std::min(line_step(body.count), open.reach / 4);
    peak_found best = highest(likelihood, open.centre, open.reach, step);
    if (std::abs(d_frequency - open.centre) < open.reach) {
        // The prior's peak may be narrow enough to lie between two steps.
        const peak_found as_before = climb(likelihood, d_frequency, step);
        if (as_before.height > best.height)
            best = as_before;
    }
    d_frequency = best.place;
    d_spread = blind_spread;
    d_margin = std::min(d_margin, sure_margin);
    return {d_frequency, {point_at(word, d_frequency, best_shift(d_frequency).place)}};
}

} // namespace gr::shaping::markers
