// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/smoother.h"

namespace gr::shaping
{

/// The signal's level through one frame, from measurements whose phase has been taken out.
///
/// Three models compete. A constant level costs least on a still channel, so it stands unless
/// another predicts clearly better. Fading is a random walk, slow or fast, which the Kalman
/// smoother follows and cross-validation picks. A change of gain is a step, which binary
/// segmentation finds: split where the means differ most, and go on in both parts while that is
/// beyond chance.
class level_track
{
public:
    /// The knots' means are real. `noise` is the variance of one measurement. Only the knots from
    /// `first_single` on, which have the weight 1, choose the model.
    void fit(const std::vector<smoother::knot>& knots, size_t first_single, float noise);

    float at(size_t knot) const { return d_levels[knot]; }
    bool is_constant() const { return d_constant; }

    /// About how many numbers were fitted.
    float freedom() const { return d_freedom; }

private:
    size_t segment(size_t first, size_t end, double least_gain);

    smoother d_smoother;
    std::vector<double> d_sums; // of the knots before each
    std::vector<double> d_weights;
    std::vector<float> d_levels;
    bool d_constant = true;
    float d_freedom = 1;
};

} // namespace gr::shaping
