// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/marker_blocks.h>

namespace gr::shaping
{
namespace
{

std::vector<uint8_t> bytes_of(const py::bytes& items)
{
    const std::string text = items;
    return {text.begin(), text.end()};
}

marker_items make_items(size_t item_size, const py::bytes& marker, const py::bytes& pilots,
                        const py::bytes& lead_in, const py::bytes& lead_out, size_t spacing,
                        size_t alphabet, double level)
{
    return {item_size,          bytes_of(marker), bytes_of(pilots), bytes_of(lead_in),
            bytes_of(lead_out), spacing,          alphabet,         level};
}

} // namespace

void bind_marker_blocks(py::module& module)
{
    block_class<marker_block> markers(module, "marker_block",
                                      "Adds or finds markers; see add_marker_cc().");
    bind_counters(markers);

    py::class_<marker_items>(module, "marker_items", "The known items that go round the blocks.")
        .def(py::init(&make_items), py::arg("item_size"), py::arg("marker"),
             py::arg("pilots") = py::bytes(), py::arg("lead_in") = py::bytes(),
             py::arg("lead_out") = py::bytes(), py::arg("spacing") = 0, py::arg("alphabet") = 0,
             py::arg("level") = 0);

    using symbols = std::vector<std::complex<float>>;
    py::class_<marker_symbols>(module, "marker_symbols", "The known symbols that a receiver seeks.")
        .def(py::init<symbols, symbols, symbols, size_t>(), py::arg("marker"), py::arg("pilots"),
             py::arg("lead"), py::arg("spacing"));

    module.def("standard_marker", &standard_marker);
    module.def("standard_pilots", &standard_pilots);
    module.def("standard_lead", &standard_lead);
    module.def("add_marker",
               py::overload_cast<size_t, const std::vector<uint8_t>&, size_t>(&add_marker));
    module.def("add_marker", py::overload_cast<size_t, const marker_items&>(&add_marker));
    module.def("find_marker", py::overload_cast<size_t, const symbols&>(&find_marker));
    module.def("find_marker", py::overload_cast<size_t, const marker_symbols&>(&find_marker));
}

} // namespace gr::shaping
