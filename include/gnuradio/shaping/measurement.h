// SPDX-License-Identifier: GPL-3.0-or-later
// The work for each symbol behind shaping.measure(). docs/tasks/measuring.md defines the figures.
#pragma once

#include <gnuradio/shaping/api.h>

#include <complex>
#include <cstdint>
#include <vector>

namespace gr::shaping
{

/// In place of a label: there is no symbol here.
constexpr uint16_t no_label = 0xffff;

/// Tells which point each symbol without noise is. One object serves one thread.
class SHAPING_API point_finder
{
public:
    /// `points` are by label, and NaN for a label that has none. Throws std::invalid_argument for
    /// more than 4096.
    point_finder(std::vector<std::complex<float>> points, float tolerance);

    /// Returns how many it found before one that is further than the tolerance from every point.
    size_t find(const std::complex<float>* symbols, size_t count, uint16_t* labels);

private:
    struct slot {
        uint64_t value = 0;
        uint16_t label = no_label;
    };
    uint16_t nearest(std::complex<float> symbol) const;

    std::vector<std::complex<float>> d_points;
    float d_tolerance;
    std::vector<slot> d_known; // a hash table: a transmitter has few values, and repeats them
    size_t d_free;
};

/// Sent labels beside what was received. A label that has no point is skipped.
struct symbol_pairs {
    const uint16_t* labels;
    const std::complex<float>* received;
    const float* weights; ///< in proportion to 1 / noise variance; null for all 1
    size_t count;
};

/// Weighted sums over the sent points x and the received y, from which a gain is fitted.
struct pair_moments {
    double count = 0; ///< of those with some weight
    double weight = 0;
    std::complex<double> x, y;
    double x_energy = 0, y_energy = 0;
    std::complex<double> product; ///< conj(x) y
    std::complex<double> y_squared;
};

SHAPING_API pair_moments moments_of(const std::vector<std::complex<float>>& points,
                                    const symbol_pairs& pairs);

/// Sums over symbols of what a receiver knows of them, in bits.
struct pair_scores {
    /// Doubt is -log2 of the probability that the receiver gives to what was sent. Information is
    /// how much less that is than by the priors alone.
    struct doubts {
        double doubt = 0, squared_doubt = 0, information = 0, squared_information = 0;
    };
    doubts bitwise, symbolwise;
    double bit_errors = 0, squared_bit_errors = 0, symbol_errors = 0;
    double squared_noise = 0; ///< of |y - x|^2 over its variance
    double error_energy = 0;  ///< |y - x|^2, where there is some weight
};

/// What the receiver assumes. All values must be finite.
struct score_model {
    const std::vector<std::complex<float>>& points; ///< 2, 4, 8, ... 4096, by label
    const float* log2_priors;                       ///< one for each point
    bool real; ///< the points lie on the real axis, and Q is not looked at
    std::complex<float> offset, inverse_gain; ///< x is near (y - offset) inverse_gain
    float noise_variance;                     ///< of that, for Gaussian noise at the weight 1
};

/// Throws std::invalid_argument for another number of points.
SHAPING_API pair_scores scores_of(const score_model& model, const symbol_pairs& pairs);

} // namespace gr::shaping
