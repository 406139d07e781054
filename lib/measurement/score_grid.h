// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/measurement.h>

namespace gr::shaping
{

/// Points with every pair of some levels of I and of Q, as square QAM has. A point's likelihood is
/// then that of its column times that of its row, whatever the labels and priors.
struct score_grid {
    struct cell {
        uint32_t label;
        float prior;
    };
    std::vector<float> in_phase, quadrature;
    std::vector<cell> cells; ///< column after column
    float likeliest_label = 0;
};

/// It has no cells unless the points form a grid, and none of them is impossible.
score_grid grid_of(const score_model& model);

} // namespace gr::shaping
