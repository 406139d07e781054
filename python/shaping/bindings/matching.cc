// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/codec.h>

namespace gr::shaping
{
namespace
{

// Works on a copy, so that Python threads can share one design.
template <bool Matching>
py::tuple convert(codec worker, const array<uint8_t>& input)
{
    const size_t blocks = rows_of(input, Matching ? worker.m() : worker.n());
    array<uint8_t> output({blocks, Matching ? worker.n() : worker.m()});
    array<uint8_t> outcome(static_cast<py::ssize_t>(blocks));
    const uint8_t* in = input.data();
    uint8_t* out = output.mutable_data();
    auto* statuses = reinterpret_cast<status*>(outcome.mutable_data());
    {
        const py::gil_scoped_release release;
        if constexpr (Matching)
            worker.encode(in, {}, blocks, out, statuses);
        else
            worker.decode(in, blocks, out, {}, statuses);
    }
    return py::make_tuple(output, outcome);
}

} // namespace

void bind_matching(py::module& module)
{
    module.attr("OK") = static_cast<int>(status::ok);
    module.attr("NOT_BITS") = static_cast<int>(status::not_bits);

    py::class_<codec>(module, "Codec")
        .def(py::init([](std::string kind, std::map<std::string, std::vector<int64_t>> fields) {
                 const py::gil_scoped_release release;
                 return codec({std::move(kind), std::move(fields)});
             }),
             py::arg("kind"), py::arg("fields"))
        .def("resized", &codec::resized, py::arg("n"), py::arg("m"))
        .def("encode", &convert<true>, py::arg("bits"))
        .def("decode", &convert<false>, py::arg("symbols"));
}

} // namespace gr::shaping
