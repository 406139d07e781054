// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/fec_objects.h>
#include <gnuradio/shaping/link.h>
#include <gnuradio/shaping/nr.h>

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

// Whether there is a variance for each symbol. Otherwise there is one for each frame.
bool vary(const array<float>& noise, const array<sample>& symbols)
{
    const bool each = noise.ndim() == 2 && noise.shape(1) != 1;
    if (rows_of(noise, each ? symbols.shape(1) : 1) != static_cast<size_t>(symbols.shape(0)))
        throw py::value_error("expected a row of variances for each frame");
    return each;
}

// For the stock FEC blocks, whose types only that module registers.
template <auto Make>
auto stock_object(const ldpc& code)
{
    py::module::import("gnuradio.fec");
    return Make(code);
}

ldpc::algorithm algorithm_of(const std::string& name)
{
    if (name == "ordered-statistics")
        return ldpc::algorithm::ordered_statistics;
    return name == "sum-product" ? ldpc::algorithm::sum_product : ldpc::algorithm::fast;
}

std::vector<size_t> list_of(const array<size_t>& values)
{
    return {values.data(), values.data() + values.size()};
}

// `blocks` has a row for each: its row, its column and its shift.
ldpc code_of_matrix(size_t lifting, size_t columns, const array<size_t>& blocks,
                    const array<size_t>& data, const array<size_t>& zeros,
                    const array<size_t>& sent, const std::string& decoder, int max_iterations)
{
    parity_matrix matrix{lifting, columns, {}, list_of(data), list_of(zeros), list_of(sent)};
    const size_t count = rows_of(blocks, 3);
    for (const size_t* one = blocks.data(); one != blocks.data() + 3 * count; one += 3)
        matrix.blocks.push_back({one[0], one[1], one[2]});
    const py::gil_scoped_release release;
    return ldpc(matrix, algorithm_of(decoder), max_iterations);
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

// Calls convert(output, results) once for all rows, without the GIL. Returns what each_row() does.
template <class Out, class Convert>
py::tuple all_rows(size_t rows, size_t out_size, Convert convert)
{
    array<Out> output({rows, out_size});
    std::vector<decoding> results(rows);
    Out* out = output.mutable_data();
    {
        const py::gil_scoped_release release;
        convert(out, results.data());
    }
    array<bool> ok(static_cast<py::ssize_t>(rows));
    array<int> iterations(static_cast<py::ssize_t>(rows));
    for (size_t row = 0; row < rows; ++row) {
        ok.mutable_data()[row] = results[row].ok;
        iterations.mutable_data()[row] = results[row].iterations;
    }
    return py::make_tuple(output, ok, iterations);
}

py::tuple decode_rows(const ldpc& code, const array<float>& llr)
{
    const size_t rows = rows_of(llr, code.n());
    return all_rows<uint8_t>(rows, code.k(), [&](uint8_t* bits, decoding* results) {
        code.decode_batch(llr.data(), rows, bits, results);
    });
}

py::tuple modulate_rows(link own, const array<uint8_t>& bits)
{
    const size_t rows = rows_of(bits, own.payload_bits());
    return all_rows<sample>(rows, own.symbols(), [&](sample* symbols, decoding* results) {
        std::vector<status> outcomes(rows);
        own.modulate_batch(bits.data(), rows, symbols, outcomes.data());
        for (size_t row = 0; row < rows; ++row)
            results[row].ok = outcomes[row] == status::ok;
    });
}

py::tuple demodulate_rows(link own, const array<sample>& symbols, const array<float>& noise)
{
    const size_t rows = rows_of(symbols, own.symbols());
    const bool each = vary(noise, symbols);
    return all_rows<uint8_t>(rows, own.payload_bits(), [&](uint8_t* bits, decoding* results) {
        own.demodulate_batch(symbols.data(), rows, noise.data(), each, bits, results);
    });
}

py::tuple demap_rows(const link& own, const array<sample>& symbols, const array<float>& noise)
{
    rows_of(symbols, own.symbols());
    const bool each = vary(noise, symbols);
    const float* variance = noise.data();
    return each_row<float>(symbols, own.symbols(), own.code().n(), [&](auto in, auto out) {
        if (each)
            own.demap_varying(in, variance, out);
        else
            own.demap(in, *variance, out);
        variance += each ? own.symbols() : 1;
        return decoding{true};
    });
}

} // namespace

void bind_link(py::module& module)
{
    py::class_<ldpc>(module, "Ldpc")
        .def(py::init([](size_t n, const std::vector<std::vector<size_t>>& addresses,
                         const std::string& decoder, int max_iterations) {
            return ldpc(n, addresses, algorithm_of(decoder), max_iterations);
        }))
        .def_static("of_matrix", &code_of_matrix)
        .def("interleaved", &ldpc::interleaved)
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

    module.def("nr_usual_graph", &nr_usual_graph);
    module.def("nr_usual_lifting", &nr_usual_lifting);
    py::class_<nr_base_graph>(module, "NrBaseGraph")
        .def(py::init<int, std::vector<std::array<size_t, 10>>>())
        .def(
            "code",
            [](const nr_base_graph& graph, size_t k, size_t n, size_t lifting, size_t interleaver,
               const std::string& decoder, int max_iterations) {
                return ldpc(nr_matrix(graph, k, n, lifting, interleaver), algorithm_of(decoder),
                            max_iterations);
            },
            py::call_guard<py::gil_scoped_release>());

    using sizes = std::vector<size_t>;
    py::class_<link::point_plan>(module, "PointPlan")
        .def(py::init<std::vector<std::complex<double>>, sizes, std::vector<double>, sizes, sizes,
                      size_t, size_t, size_t, bool>(),
             py::kw_only(), py::arg("points"), py::arg("labels"), py::arg("distribution"),
             py::arg("order"), py::arg("groups"), py::arg("sign_levels"), py::arg("shaped_symbols"),
             py::arg("plain_symbols"), py::arg("spreads") = false);

    py::class_<link::carrier_group>(module, "CarrierGroup")
        .def(py::init<sizes, std::vector<double>, sizes, std::optional<codec>>(), py::kw_only(),
             py::arg("carriers"), py::arg("distribution"), py::arg("sections"), py::arg("matcher"));
    py::class_<link::carrier_plan>(module, "CarrierPlan")
        .def(py::init<size_t, std::vector<double>, std::vector<link::carrier_group>, size_t>(),
             py::kw_only(), py::arg("rows"), py::arg("powers"), py::arg("groups"),
             py::arg("payload_bits"));

    // Calls work on a copy, so that Python threads can share one link.
    py::class_<link>(module, "Link")
        .def(py::init<ldpc, std::optional<codec>, const std::vector<double>&,
                      const std::vector<size_t>&>())
        .def(py::init<ldpc, std::optional<codec>, const std::vector<std::complex<double>>&,
                      const std::vector<size_t>&, const std::vector<double>&,
                      const std::vector<size_t>&>())
        .def(py::init<ldpc, std::optional<codec>, const link::point_plan&>())
        .def(py::init<ldpc, const link::carrier_plan&>())
        .def("modulate", &modulate_rows)
        .def("with_crc", &link::with_crc)
        .def("demodulate", &demodulate_rows)
        .def("demap", &demap_rows);
}

} // namespace gr::shaping
