// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <array>

namespace gr::shaping
{

/// A fixed-interval Kalman smoother for a value that takes a random walk, in the two-filter form of
/// Fraser and Potter: one filter runs forwards, one backwards, and their information adds.
///
/// It tries four variances of the walk at once. Leaving a measurement out of its own estimate
/// costs nothing in this form, so cross-validation can choose among them.
class smoother
{
public:
    static constexpr size_t choices = 4;
    using each_choice = std::array<float, choices>;

    struct knot {
        float time;
        float weight; ///< how many measurements `mean` is of
        sample mean;
    };

    /// `steps` are the walk's variances in a unit of time, over a measurement's variance.
    void run(const std::vector<knot>& knots, each_choice steps);

    /// The squared distances of the knots, from `first` on, from what the others predict.
    each_choice misfit(const std::vector<knot>& knots, size_t first) const;

    sample estimate(const std::vector<knot>& knots, size_t index, size_t choice) const;

    /// The share that a knot has in its own estimate. These add up to the degrees of freedom.
    float leverage(const std::vector<knot>& knots, size_t index, size_t choice) const;

private:
    using lanes = float __attribute__((vector_size(sizeof(each_choice))));
    struct information {
        lanes re, im, weight;
    };

    std::vector<information> d_others; // what all other knots say of each
    std::vector<information> d_later;
};

} // namespace gr::shaping
