// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/fec_objects.h>
#include <gnuradio/shaping/link.h>

namespace gr::shaping
{
namespace
{

using sample = std::complex<float>;

// Calls convert(input, output) for each row, without the GIL.
// Returns the output and what the calls returned, as (output, ok, iterations).
template <class Out, class In, class Convert>
py::tuple each_row(const array<In>& input, size_t in_size, size_t out_size, Convert convert)
{
    const size_t rows = rows_of(input, in_size);
    array<Out> output({rows, out_size});
    array<bool> ok(static_cast<py::ssize_t>(rows));
    array<int> iterations(static_cast<py::ssize_t>(rows));
    const In* in = input.data();
    Out* out = output.mutable_data();
    bool* good = ok.mutable_data();
    int* used = iterations.mutable_data();
    {
        const py::gil_scoped_release release;
        for (size_t row = 0; row < rows; ++row) {
            const decoding result = convert(in + row * in_size, out + row * out_size);
            good[row] = result.ok;
            used[row] = result.iterations;
        }
    }
    return py::make_tuple(output, ok, iterations);
}

// A row for each frame, with one variance or with one for each symbol.
struct variances {
    variances(const array<float>& noise, const array<sample>& symbols)
        : vary(noise.size() == symbols.size()), step(vary ? symbols.shape(1) : 1), row(noise.data())
    {
        if (rows_of(noise, step) != static_cast<size_t>(symbols.shape(0)))
            throw py::value_error("expected a row of variances for each frame");
    }
    const float* next() { return std::exchange(row, row + step); }

    bool vary;
    size_t step;
    const float* row;
};

// For the stock FEC blocks, whose types only that module registers.
template <auto Make>
auto stock_object(const ldpc& code)
{
    py::module::import("gnuradio.fec");
    return Make(code);
}

ldpc::algorithm algorithm_of(bool sum_product)
{
    return sum_product ? ldpc::algorithm::sum_product : ldpc::algorithm::fast;
}

std::vector<size_t> list_of(const array<size_t>& values)
{
    return {values.data(), values.data() + values.size()};
}

// `blocks` has a row for each: its row, its column and its shift.
ldpc code_of_matrix(size_t lifting, size_t columns, const array<size_t>& blocks,
                    const array<size_t>& data, const array<size_t>& zeros,
                    const array<size_t>& sent, bool sum_product, int max_iterations)
{
    parity_matrix matrix{lifting, columns, {}, list_of(data), list_of(zeros), list_of(sent)};
    const size_t count = rows_of(blocks, 3);
    for (const size_t* one = blocks.data(); one != blocks.data() + 3 * count; one += 3)
        matrix.blocks.push_back({one[0], one[1], one[2]});
    const py::gil_scoped_release release;
    return ldpc(matrix, algorithm_of(sum_product), max_iterations);
}

// -1 stands for a bit that is never sent.
array<int64_t> data_positions(const ldpc& code)
{
    array<int64_t> positions(static_cast<py::ssize_t>(code.k()));
    for (size_t bit = 0; bit < code.k(); ++bit) {
        const std::optional<size_t> position = code.position_of(bit);
        positions.mutable_data()[bit] = position ? static_cast<int64_t>(*position) : -1;
    }
    return positions;
}

// Returns (bits, ok, iterations), as each_row() does.
py::tuple decode_rows(const ldpc& code, const array<float>& llr)
{
    const size_t rows = rows_of(llr, code.n());
    array<uint8_t> bits({rows, code.k()});
    std::vector<decoding> results(rows);
    uint8_t* out = bits.mutable_data();
    {
        const py::gil_scoped_release release;
        code.decode_batch(llr.data(), rows, out, results.data());
    }
    array<bool> ok(static_cast<py::ssize_t>(rows));
    array<int> iterations(static_cast<py::ssize_t>(rows));
    for (size_t row = 0; row < rows; ++row) {
        ok.mutable_data()[row] = results[row].ok;
        iterations.mutable_data()[row] = results[row].iterations;
    }
    return py::make_tuple(bits, ok, iterations);
}

} // namespace

void bind_link(py::module& module)
{
    py::class_<ldpc>(module, "Ldpc")
        .def(py::init([](size_t n, const std::vector<std::vector<size_t>>& addresses,
                         bool sum_product, int max_iterations) {
            return ldpc(n, addresses, algorithm_of(sum_product), max_iterations);
        }))
        .def_static("of_matrix", &code_of_matrix)
        .def("data_positions", &data_positions)
        .def("encoder_object", &stock_object<make_encoder_object>)
        .def("decoder_object", &stock_object<make_decoder_object>)
        .def("encode",
             [](const ldpc& code, const array<uint8_t>& bits) {
                 return each_row<uint8_t>(bits, code.k(), code.n(), [&](auto in, auto out) {
                     std::copy_n(in, code.k(), out);
                     code.encode(out);
                     return decoding{true};
                 });
             })
        .def("decode", &decode_rows);

    using sizes = std::vector<size_t>;
    py::class_<link::point_plan>(module, "PointPlan")
        .def(py::init<std::vector<std::complex<double>>, sizes, std::vector<double>, sizes, sizes,
                      size_t, size_t, size_t>(),
             py::kw_only(), py::arg("points"), py::arg("labels"), py::arg("distribution"),
             py::arg("order"), py::arg("groups"), py::arg("sign_levels"), py::arg("shaped_symbols"),
             py::arg("plain_symbols"));

    // Calls work on a copy, so that Python threads can share one link.
    py::class_<link>(module, "Link")
        .def(py::init<ldpc, std::optional<codec>, const std::vector<double>&,
                      const std::vector<size_t>&>())
        .def(py::init<ldpc, std::optional<codec>, const std::vector<std::complex<double>>&,
                      const std::vector<size_t>&, const std::vector<double>&,
                      const std::vector<size_t>&>())
        .def(py::init<ldpc, std::optional<codec>, const link::point_plan&>())
        .def("modulate",
             [](link own, const array<uint8_t>& bits) {
                 return each_row<sample>(bits, own.payload_bits(), own.symbols(),
                                         [&](auto in, auto out) {
                                             return decoding{own.modulate(in, out) == status::ok};
                                         });
             })
        .def("with_crc", &link::with_crc)
        .def("demodulate",
             [](link own, const array<sample>& symbols, const array<float>& noise) {
                 return each_row<uint8_t>(
                     symbols, own.symbols(), own.payload_bits(),
                     [&, each = variances(noise, symbols)](auto in, auto out) mutable {
                         return each.vary ? own.demodulate_varying(in, each.next(), out)
                                          : own.demodulate(in, *each.next(), out);
                     });
             })
        .def("demap", [](const link& own, const array<sample>& symbols, const array<float>& noise) {
            return each_row<float>(
                symbols, own.symbols(), own.code().n(),
                [&, each = variances(noise, symbols)](auto in, auto out) mutable {
                    each.vary ? own.demap_varying(in, each.next(), out)
                              : own.demap(in, *each.next(), out);
                    return decoding{true};
                });
        });
}

} // namespace gr::shaping
