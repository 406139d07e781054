// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/smoother.h"

#include <cmath>

namespace gr::shaping
{

void smoother::run(const std::vector<knot>& knots, each_choice steps)
{
    const lanes step = {steps[0], steps[1], steps[2], steps[3]};
    const auto advance = [step](const information& known, const knot& from, const knot& to) {
        const lanes weight = known.weight + from.weight;
        const lanes kept = 1 / (1 + step * weight * std::abs(to.time - from.time));
        return information{(known.re + from.weight * from.mean.real()) * kept,
                           (known.im + from.weight * from.mean.imag()) * kept, weight * kept};
    };
    const size_t last = knots.size() - 1;
    d_others.resize(knots.size());
    d_later.resize(knots.size());
    d_others[0] = d_later[last] = information{};
    for (size_t i = 0; i < last; ++i) {
        d_others[i + 1] = advance(d_others[i], knots[i], knots[i + 1]);
        d_later[last - i - 1] = advance(d_later[last - i], knots[last - i], knots[last - i - 1]);
    }
    for (size_t i = 0; i <= last; ++i)
        d_others[i] = {d_others[i].re + d_later[i].re, d_others[i].im + d_later[i].im,
                       d_others[i].weight + d_later[i].weight + 1e-20F};
}

smoother::each_choice smoother::misfit(const std::vector<knot>& knots, size_t first) const
{
    lanes sum = {};
    for (size_t i = first; i < knots.size(); ++i) {
        const lanes share = 1 / d_others[i].weight;
        const lanes re = d_others[i].re * share - knots[i].mean.real();
        const lanes im = d_others[i].im * share - knots[i].mean.imag();
        sum += knots[i].weight * (re * re + im * im);
    }
    return {sum[0], sum[1], sum[2], sum[3]};
}

sample smoother::estimate(const std::vector<knot>& knots, size_t index, size_t choice) const
{
    const information& others = d_others[index];
    const knot& own = knots[index];
    return (sample(others.re[choice], others.im[choice]) + own.weight * own.mean) /
           (others.weight[choice] + own.weight);
}

float smoother::leverage(const std::vector<knot>& knots, size_t index, size_t choice) const
{
    return knots[index].weight / (d_others[index].weight[choice] + knots[index].weight);
}

} // namespace gr::shaping
