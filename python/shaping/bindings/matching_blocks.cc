// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/level_blocks.h>
#include <gnuradio/shaping/pdu_blocks.h>
#include <gnuradio/shaping/stream_blocks.h>
#include <gnuradio/shaping/symbol_counter.h>
#include <gnuradio/shaping/vector_blocks.h>

namespace gr::shaping
{
namespace
{

// Binds a block whose make() takes a design and then Options.
template <class Class, class... Options, class... Names>
void bind_counting(Class block,
                   std::shared_ptr<typename Class::type> (*make)(const codec&, Options...),
                   Names... names)
{
    bind_counters(block).def(
        py::init([make](const py::object& design, Options... options) {
            return make(codec_of<codec>(design, "design", "shaping.B2B([0.8, 0.2], n=1024)"),
                        options...);
        }),
        py::arg("design"), names...);
}

template <class Block>
void bind_vector(py::module& module, const char* name, const char* help)
{
    bind_counting(block_class<Block, gr::sync_block>(module, name, help), &Block::make);
}

template <class Block>
void bind_stream(py::module& module, const char* name, const char* help)
{
    bind_counting(block_class<Block>(module, name, help), &Block::make, py::arg("packed") = false,
                  py::arg("start_tag") = "", py::arg("length_tag") = "packet_len");
}

template <class Block>
void bind_pdu(py::module& module, const char* name, const char* help)
{
    bind_counting(block_class<Block>(module, name, help), &Block::make, py::arg("packed") = true,
                  py::arg("pad") = true);
}

} // namespace

void bind_matching_blocks(py::module& module)
{
    bind_vector<matcher_vbb>(module, "matcher_vbb", "Vectors of m bits to vectors of n symbols.");
    bind_vector<dematcher_vbb>(module, "dematcher_vbb",
                               "Vectors of n symbols to vectors of m bits.");
    bind_stream<matcher_bb>(module, "matcher_bb", "A stream of bits to a stream of symbols.");
    bind_stream<dematcher_bb>(module, "dematcher_bb", "A stream of symbols to a stream of bits.");
    bind_pdu<matcher_pdu>(module, "matcher_pdu", "PDUs of data to PDUs of symbols.");
    bind_pdu<dematcher_pdu>(module, "dematcher_pdu", "PDUs of symbols to PDUs of data.");

    block_class<level_mapper>(module, "level_mapper", "Symbols to levels; see mapper().")
        .def(py::init(&level_mapper::make), py::arg("levels"), py::arg("bipolar"),
             py::arg("complex"));
    block_class<level_detector>(module, "level_detector", "Samples to symbols; see detector().")
        .def(py::init(&level_detector::make), py::arg("thresholds"), py::arg("bipolar"),
             py::arg("complex"));
    block_class<symbol_counter, gr::sync_block>(module, "symbol_counter",
                                                "A sink that counts each byte value.")
        .def(py::init(&symbol_counter::make))
        .def("counts", &symbol_counter::counts);
}

} // namespace gr::shaping
