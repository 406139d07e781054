// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/carrier.h"

#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t prefix_piece = 16; // symbols that share a knot
constexpr size_t prefix_knots = prefix_symbols / prefix_piece;

// Variances of the phase's step in a symbol, and by how many noise powers each must predict the
// pilots better than the first, which suits linewidths up to 2e-6 of the symbol rate.
struct walk {
    float variance;
    float penalty;
};
constexpr std::array<walk, 4> walks = {{{4e-6F, 0}, {3e-7F, 0.5F}, {4e-5F, 3}, {4e-4F, 6}}};

} // namespace

sample carrier_track::carrier_at(double time) const
{
    return std::polar(1.0F, static_cast<float>(two_pi * d_frequency * time));
}

// Each longer lag refines what the shorter ones have made unambiguous.
void carrier_track::find_frequency(const frame_layout& layout, iq_view pilots)
{
    d_frequency = 0;
    for (size_t lag = 1; 3 * lag <= 2 * layout.pilots && lag * layout.spacing < 6000; lag *= 3) {
        const auto span = static_cast<double>(lag * (layout.spacing + 1));
        const sample turn = inner(pilots, pilots + lag, layout.pilots - lag);
        d_frequency += std::arg(turn * std::conj(carrier_at(span))) / (two_pi * span);
    }
}

// `step` is relative to a measurement's variance. Returns how far the pilots lie from what the
// other knots predict.
float carrier_track::smooth(float step)
{
    const auto sweep = [step](auto first, auto last, bool add) {
        belief carried{0, 0};
        for (float time = first->time; first != last; time = first++->time) {
            const float kept = 1 / (1 + step * carried.weight * std::abs(first->time - time));
            carried = {carried.sum * kept, carried.weight * kept};
            first->from_others = add ? first->from_others + carried : carried;
            carried = carried + first->seen;
        }
    };
    sweep(d_knots.begin(), d_knots.end(), false);
    sweep(d_knots.rbegin(), d_knots.rend(), true);
    float misfit = 0;
    for (size_t i = prefix_knots; i < d_knots.size(); ++i)
        misfit += std::norm(d_knots[i].seen.sum - d_knots[i].from_others.mean());
    return misfit;
}

void carrier_track::fit(const frame_layout& layout, iq_view gains, bool adapt)
{
    find_frequency(layout, gains + prefix_symbols);
    d_knots.clear();
    sample level = 0; // the header is too short for the phase to wander
    for (size_t first = 0; first < prefix_symbols; first += prefix_piece) {
        const float time = static_cast<float>(first) + (prefix_piece - 1) / 2.0F;
        const sample sum = measure(gains + first, prefix_piece).sum * std::conj(carrier_at(time));
        d_knots.push_back({time, {sum, prefix_piece}, {}});
        level += sum / float{prefix_symbols};
    }
    for (size_t i = 0; i < layout.pilots; ++i) {
        const auto time = static_cast<float>(layout.pilot_position(i));
        d_knots.push_back({time, {gains[prefix_symbols + i] * std::conj(carrier_at(time)), 1}, {}});
    }

    const float power = measure(gains, prefix_symbols).energy / prefix_symbols;
    const float noise = std::max(power - std::norm(level), 1e-5F * power);
    const float precision = 2 * std::norm(level) / (noise + 1e-30F);
    size_t best = 0;
    float least = smooth(walks[0].variance * precision);
    for (size_t i = 1; adapt && i < walks.size(); ++i) {
        const float misfit = smooth(walks[i].variance * precision) + walks[i].penalty * noise;
        if (misfit < least) {
            least = misfit;
            best = i;
        }
    }
    if (adapt)
        smooth(walks[best].variance * precision);
}

sample carrier_track::at(size_t known) const
{
    const bool in_prefix = known < prefix_symbols;
    const knot& near =
        d_knots[in_prefix ? known / prefix_piece : known - prefix_symbols + prefix_knots];
    const sample mean = (near.seen + near.from_others).mean();
    return mean / std::sqrt(std::norm(mean) + 1e-30F) *
           carrier_at(in_prefix ? static_cast<double>(known) : near.time);
}

void carrier_track::undo(const frame_layout& layout, float* cycles) const
{
    const auto count = static_cast<int>(layout.spacing + 1);
    sample before = at(prefix_symbols - 1);
    for (size_t group = 0; group < layout.pilots; ++group, cycles += count) {
        const sample after = at(prefix_symbols + group);
        const auto first = static_cast<float>(-std::arg(before) / two_pi);
        const auto step = static_cast<float>(-std::arg(after * std::conj(before)) / two_pi / count);
        for (int i = 0; i < count; ++i)
            cycles[i] = first + step * static_cast<float>(i + 1);
        before = after;
    }
}

} // namespace gr::shaping
