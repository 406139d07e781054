// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/measurement.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace gr::shaping
{

point_finder::point_finder(std::vector<std::complex<float>> points, float tolerance)
    : d_points(std::move(points)), d_tolerance(tolerance)
{
    if (d_points.size() > 4096)
        throw std::invalid_argument("points must be at most 4096");
    size_t slots = 4096;
    while (slots < 16 * d_points.size())
        slots *= 2;
    d_known.resize(slots);
    d_free = slots / 2;
}

uint16_t point_finder::nearest(std::complex<float> symbol) const
{
    uint16_t found = no_label;
    double least = double{d_tolerance} * d_tolerance;
    for (size_t label = 0; label < d_points.size(); ++label) {
        const double across = double{symbol.real()} - d_points[label].real();
        const double up = double{symbol.imag()} - d_points[label].imag();
        if (const double distance = across * across + up * up; distance < least) {
            least = distance;
            found = label;
        }
    }
    return found;
}

size_t point_finder::find(const std::complex<float>* symbols, size_t count, uint16_t* labels)
{
    const size_t mask = d_known.size() - 1;
    for (size_t i = 0; i < count; ++i) {
        uint64_t value = 0;
        std::memcpy(&value, symbols + i, sizeof value);
        size_t at = (((value ^ (value >> 29)) * 0x9e3779b97f4a7c15) >> 48) & mask;
        while (d_known[at].value != value && d_known[at].label != no_label)
            at = (at + 1) & mask;
        labels[i] = d_known[at].label;
        if (labels[i] != no_label)
            continue;
        labels[i] = nearest(symbols[i]);
        if (labels[i] == no_label)
            return i;
        if (d_free > 0) {
            d_known[at] = {value, labels[i]};
            --d_free;
        }
    }
    return count;
}

namespace
{

template <class Weight>
pair_moments weighted_moments(const std::vector<std::complex<float>>& points,
                              const symbol_pairs& pairs, Weight weight_of)
{
    using two = double __attribute__((vector_size(16))); // for I and Q
    two x{}, y{}, x_squares{}, y_squares{}, straight{}, crossed{};
    double count = 0, weight = 0, y_crossed = 0;
    for (size_t i = 0; i < pairs.count; ++i) {
        const double w = weight_of(i);
        if (pairs.labels[i] >= points.size() || w == 0)
            continue;
        const two sent{points[pairs.labels[i]].real(), points[pairs.labels[i]].imag()};
        const two got{pairs.received[i].real(), pairs.received[i].imag()};
        const two weighted = w * got;
        count += 1;
        weight += w;
        x += w * sent;
        y += weighted;
        x_squares += w * sent * sent;
        y_squares += weighted * got;
        straight += sent * weighted;
        crossed += sent * two{weighted[1], weighted[0]};
        y_crossed += weighted[0] * got[1];
    }
    return {count,
            weight,
            {x[0], x[1]},
            {y[0], y[1]},
            x_squares[0] + x_squares[1],
            y_squares[0] + y_squares[1],
            {straight[0] + straight[1], crossed[0] - crossed[1]},
            {y_squares[0] - y_squares[1], 2 * y_crossed}};
}

} // namespace

pair_moments moments_of(const std::vector<std::complex<float>>& points, const symbol_pairs& pairs)
{
    if (pairs.weights == nullptr)
        return weighted_moments(points, pairs, [](size_t) { return 1.0; });
    return weighted_moments(points, pairs, [&](size_t i) { return double{pairs.weights[i]}; });
}

} // namespace gr::shaping
