// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/gain_curve.h"

#include "link/marker/word.h"

namespace gr::shaping::markers
{
namespace
{

// A demapper gains nothing from a smaller variance, and may take 0 for none.
constexpr float least_variance = 1e-6F;

// Reads a curve at times that never go back.
class gain_reader
{
public:
    explicit gain_reader(const std::vector<gain_curve::point>& points)
        : d_points(points), d_from(points.front())
    {
    }

    sample at(double time)
    {
        while (d_next < d_points.size() && d_points[d_next].time <= time) {
            d_from = d_points[d_next++];
            d_slope = 0;
            if (d_next < d_points.size()) {
                const gain_curve::point& to = d_points[d_next];
                d_slope = (to.gain - d_from.gain) / static_cast<float>(to.time - d_from.time);
            }
        }
        return d_from.gain + d_slope * static_cast<float>(time - d_from.time);
    }

private:
    const std::vector<gain_curve::point>& d_points;
    gain_curve::point d_from;
    sample d_slope = 0;
    size_t d_next = 0;
};

} // namespace

void gain_curve::undo(const frame_format& format, const received_frame& frame, float noise,
                      sample* data, float* variances) const
{
    const size_t group =
        format.spacing == 0 ? format.length : std::min(format.spacing, format.length);
    const float least_power = noise / erased_variance + 1e-37F;
    const std::complex<double> step = phasor(-frequency);
    size_t position = format.marker.size();
    std::complex<double> turn = phasor(-frequency * static_cast<double>(position));
    gain_reader gains(points);
    for (size_t first = 0; first < format.length; first += group) {
        for (size_t i = first; i < std::min(first + group, format.length); ++i) {
            const sample gain = gains.at(static_cast<double>(position));
            const float inverse_power = 1 / std::max(std::norm(gain), least_power);
            data[i] = frame.symbols[position] * sample(turn) * (std::conj(gain) * inverse_power);
            if (variances != nullptr)
                variances[i] = position < frame.present
                                   ? std::max(noise * inverse_power, least_variance)
                                   : erased_variance;
            ++position;
            turn *= step;
        }
        ++position; // past the pilot
        turn *= step;
    }
}

} // namespace gr::shaping::markers
