// SPDX-License-Identifier: GPL-3.0-or-later
#include "measurement/score_grid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::shaping
{

score_grid grid_of(const score_model& model)
{
    const auto& points = model.points;
    const auto [rarest, likeliest] =
        std::minmax_element(model.log2_priors, model.log2_priors + points.size());
    if (*rarest < -50)
        return {};
    std::vector<uint32_t> labels(points.size());
    std::iota(labels.begin(), labels.end(), 0);
    std::sort(labels.begin(), labels.end(), [&](uint32_t a, uint32_t b) {
        return std::pair(points[a].real(), points[a].imag()) <
               std::pair(points[b].real(), points[b].imag());
    });

    score_grid grid;
    grid.likeliest_label = likeliest - model.log2_priors;
    for (const uint32_t label : labels) {
        if (points[label].real() == points[labels[0]].real())
            grid.quadrature.push_back(points[label].imag());
    }
    const size_t rows = grid.quadrature.size();
    if (rows < 2 || rows == points.size() || points.size() % rows != 0)
        return {};
    for (size_t i = 0; i < labels.size(); ++i) {
        const std::complex<float> point = points[labels[i]];
        if (i % rows == 0)
            grid.in_phase.push_back(point.real());
        const bool is_twin = i > 0 && point == points[labels[i - 1]];
        if (is_twin || point != std::complex(grid.in_phase.back(), grid.quadrature[i % rows]))
            return {};
        grid.cells.push_back({labels[i], std::exp2(model.log2_priors[labels[i]])});
    }
    return grid;
}

} // namespace gr::shaping
