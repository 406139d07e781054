// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::shaping
{

namespace py = pybind11;

template <class T>
using array = py::array_t<T, py::array::c_style>;

/// The number of rows of a two-dimensional array that must have `columns` columns.
inline size_t rows_of(const py::array& values, size_t columns)
{
    if (values.ndim() != 2 || static_cast<size_t>(values.shape(1)) != columns)
        throw py::value_error("expected an array of shape (rows, " + std::to_string(columns) + ")");
    return values.shape(0);
}

/// The C++ object behind a Python design, link or code, which offers it as `.codec`.
template <class Codec>
Codec codec_of(const py::object& owner, const std::string& argument, const std::string& example)
{
    // pybind11's own getattr with a default would also swallow Ctrl-C and a lack of memory.
    const py::object inner =
        py::module::import("builtins").attr("getattr")(owner, "codec", py::none());
    if (!py::isinstance<Codec>(inner))
        throw py::type_error(argument + " must be an object such as " + example + ", not " +
                             Py_TYPE(owner.ptr())->tp_name);
    return inner.cast<Codec>();
}

template <class Block, class... Bases>
using block_class = py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <class Class>
Class& bind_counters(Class& block)
{
    using Block = typename Class::type;
    return block
        .def(
            "blocks", [](const Block& self) { return self.blocks(); },
            "Blocks or frames that went out, good and bad.")
        .def(
            "errors", [](const Block& self) { return self.errors(); },
            "Those that overflowed, were invalid or undecodable, or held values that are not bits.")
        .def(
            "dropped", [](const Block& self) { return self.dropped(); },
            "Bits and symbols that did not go out, such as an incomplete last block.");
}

void bind_link(py::module& module);
void bind_radio(py::module& module);
void bind_link_blocks(py::module& module);
void bind_marker_blocks(py::module& module);
void bind_measurement(py::module& module);
void bind_ofdm(py::module& module);
void bind_matching(py::module& module);
void bind_matching_blocks(py::module& module);

} // namespace gr::shaping
