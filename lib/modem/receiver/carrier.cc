// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/carrier.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

// Variances of the phase's step in a symbol, and by how many noise powers each must predict the
// pilots better than the first, which suits linewidths up to 2e-6 of the symbol rate.
constexpr smoother::each_choice walks = {4e-6F, 3e-7F, 4e-5F, 4e-4F};
constexpr smoother::each_choice penalties = {0, 0.5F, 3, 6};

std::complex<double> phasor(double cycles)
{
    return std::polar(1.0, two_pi * cycles);
}

} // namespace

// Each longer lag refines what the shorter ones have made unambiguous.
void carrier_track::find_frequency(const frame_layout& layout, iq_view pilots)
{
    d_frequency = 0;
    if (layout.pilots < 16) // the prefix has told more than they can
        return;
    for (size_t lag = 1; 3 * lag <= 2 * layout.pilots && lag * layout.spacing < 6000; lag *= 3) {
        const auto span = static_cast<double>(lag * (layout.spacing + 1));
        const std::complex<double> product = inner(pilots, pilots + lag, layout.pilots - lag);
        d_frequency += std::arg(product * phasor(-d_frequency * span)) / (two_pi * span);
    }
}

void carrier_track::list_knots(const frame_layout& layout, iq_view gains)
{
    d_carrier.resize(prefix_symbols + layout.pilots);
    const std::array steps = {phasor(d_frequency),
                              phasor(d_frequency * static_cast<double>(layout.spacing + 1))};
    std::complex<double> carrier = 1;
    for (size_t i = 0; i < d_carrier.size(); carrier *= steps[++i >= prefix_symbols])
        d_carrier[i] = sample(carrier);

    d_knots.resize(prefix_knots + layout.pilots);
    for (size_t i = 0; i < prefix_knots; ++i) {
        const size_t first = i * prefix_piece;
        const float time = static_cast<float>(first) + (prefix_piece - 1) / 2.0F;
        const sample mean = measure(gains + first, prefix_piece).sum / float{prefix_piece};
        d_knots[i] = {time, prefix_piece, mean * sample(phasor(-d_frequency * time))};
    }
    for (size_t i = 0; i < layout.pilots; ++i)
        d_knots[prefix_knots + i] = {static_cast<float>(layout.pilot_position(i)), 1,
                                     gains[prefix_symbols + i] *
                                         std::conj(d_carrier[prefix_symbols + i])};
}

// Of the knots' phases, by least squares.
double carrier_track::slope() const
{
    double weight = 0, middle = 0, turn = 0, spread = 1e-30;
    std::complex<double> mean = 0;
    for (const smoother::knot& each : d_knots) {
        weight += each.weight;
        middle += each.weight * each.time;
        mean += each.weight * each.mean;
    }
    for (const smoother::knot& each : d_knots) {
        const double time = each.time - middle / weight;
        turn += each.weight * time * (std::complex<double>(each.mean) * std::conj(mean)).imag();
        spread += each.weight * time * time * std::norm(mean) / weight;
    }
    return std::clamp(turn / spread / two_pi, -1e-3, 1e-3);
}

void carrier_track::fit(const frame_layout& layout, iq_view gains, bool adapt)
{
    find_frequency(layout, gains + prefix_symbols);
    list_knots(layout, gains);
    for (int round = 0; layout.is_short() && round < 2; ++round) {
        d_frequency += slope();
        list_knots(layout, gains);
    }
    sample mean = 0; // the prefix is too short for the phase to wander
    for (size_t i = 0; i < prefix_knots; ++i)
        mean += d_knots[i].mean / float{prefix_knots};
    const float power = measure(gains, prefix_symbols).energy / prefix_symbols;
    const float noise = std::max(power - std::norm(mean), 1e-5F * power) + 1e-30F;

    smoother::each_choice steps = walks;
    for (float& step : steps)
        step *= 2 * std::norm(mean) / noise;
    d_smoother.run(d_knots, steps);
    smoother::each_choice misfit = d_smoother.misfit(d_knots, prefix_knots);
    for (size_t i = 0; i < misfit.size(); ++i)
        misfit[i] += penalties[i] * noise;
    const size_t walk = adapt ? std::min_element(misfit.begin(), misfit.end()) - misfit.begin() : 0;

    d_phases.resize(d_knots.size());
    for (size_t i = 0; i < d_knots.size(); ++i) {
        const sample estimate = d_smoother.estimate(d_knots, i, walk);
        d_phases[i] = estimate * (1 / std::sqrt(std::norm(estimate) + 1e-30F));
        d_knots[i].mean = (d_knots[i].mean * std::conj(d_phases[i])).real();
    }
    d_level.fit(d_knots, prefix_knots, noise / 2);
}

// Once the frequency is out, the phase moves so little between two pilots that a chord is its arc.
void carrier_track::undo(const frame_layout& layout, iq_view body, iq_view data) const
{
    rotate(body, layout.symbols() - prefix_symbols, -d_frequency * prefix_symbols, -d_frequency);
    const auto inverse = [this](size_t knot) {
        return std::conj(d_phases[knot]) / std::max(d_level.at(knot), 1e-6F);
    };
    sample before = inverse(prefix_knots - 1);
    for (size_t group = 0; group < layout.pilots; ++group) {
        const sample after = inverse(prefix_knots + group);
        const sample step = (after - before) / static_cast<float>(layout.spacing + 1);
        ramp(body + group * (layout.spacing + 1), layout.spacing, before + step, step,
             data + group * layout.spacing);
        before = after;
    }
}

void carrier_track::redo(const frame_layout& layout, const sample* known, const sample* data,
                         iq_view frame) const
{
    const auto gain = [this](size_t knot) { return d_phases[knot] * d_level.at(knot); };
    for (size_t i = 0; i < prefix_symbols; ++i)
        frame.set(i, known[i] * gain(knot_of(i)));
    for (size_t group = 0; group < layout.pilots; ++group) {
        const iq_view to = frame + layout.group_start(group);
        for (size_t i = 0; i < layout.spacing; ++i)
            to.set(i, *data++);
        to.set(layout.spacing, known[prefix_symbols + group]);
        const sample before = gain(prefix_knots + group - 1);
        const sample step =
            (gain(prefix_knots + group) - before) / static_cast<float>(layout.spacing + 1);
        ramp(to, layout.spacing + 1, before + step, step, to);
    }
    rotate(frame, layout.symbols(), 0, d_frequency);
}

} // namespace gr::shaping
