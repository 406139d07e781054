// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/measurement.h>

#include <cstring>
#include <optional>

namespace gr::shaping
{
namespace
{

using sample = std::complex<float>;

std::vector<sample> list_of(const array<sample>& points)
{
    return {points.data(), points.data() + points.size()};
}

// Calls sum(row, its pairs) without the GIL. Each result, all doubles, becomes a row.
template <class Sum>
array<double> sum_rows(const array<uint16_t>& labels, const array<sample>& received,
                       const std::optional<array<float>>& weights, Sum sum)
{
    const size_t columns = labels.ndim() == 2 ? labels.shape(1) : 0;
    const size_t rows = rows_of(labels, columns);
    if (rows_of(received, columns) != rows || (weights && rows_of(*weights, columns) != rows))
        throw py::value_error("expected labels, received symbols and weights of one shape");
    constexpr size_t fields = sizeof(sum(0, symbol_pairs{})) / sizeof(double);
    array<double> output({rows, fields});
    double* out = output.mutable_data();
    {
        const py::gil_scoped_release release;
        for (size_t row = 0; row < rows; ++row) {
            const size_t first = row * columns;
            const auto sums = sum(row, {labels.data() + first, received.data() + first,
                                        weights ? weights->data() + first : nullptr, columns});
            std::memcpy(out + row * fields, &sums, sizeof sums);
        }
    }
    return output;
}

} // namespace

void bind_measurement(py::module& module)
{
    module.attr("NO_LABEL") = no_label;

    py::class_<point_finder>(module, "PointFinder")
        .def(py::init([](const array<sample>& points, float tolerance) {
            return point_finder(list_of(points), tolerance);
        }))
        .def("find", [](point_finder& finder, const array<sample>& symbols) {
            array<uint16_t> labels(symbols.size());
            const size_t found = finder.find(symbols.data(), symbols.size(), labels.mutable_data());
            return py::make_tuple(labels, found);
        });

    module.def("pair_moments",
               [](const array<sample>& points, const array<uint16_t>& labels,
                  const array<sample>& received, const std::optional<array<float>>& weights) {
                   return sum_rows(labels, received, weights,
                                   [own = list_of(points)](size_t, const symbol_pairs& pairs) {
                                       return moments_of(own, pairs);
                                   });
               });

    // `channels` has a row for each row of symbols: the offset, the inverse gain and the variance.
    module.def("pair_scores", [](const array<sample>& points, const array<float>& log2_priors,
                                 bool real, const array<sample>& channels,
                                 const array<uint16_t>& labels, const array<sample>& received,
                                 const std::optional<array<float>>& weights) {
        const size_t rows = rows_of(log2_priors, points.size());
        if (rows_of(channels, 3) != rows || labels.ndim() != 2 ||
            rows_of(labels, labels.shape(1)) != rows)
            throw py::value_error("expected priors and a channel for each row");
        return sum_rows(labels, received, weights,
                        [&, own = list_of(points)](size_t row, const symbol_pairs& pairs) {
                            const sample* channel = channels.data() + 3 * row;
                            return scores_of({own, log2_priors.data() + row * own.size(), real,
                                              channel[0], channel[1], channel[2].real()},
                                             pairs);
                        });
    });
}

} // namespace gr::shaping
