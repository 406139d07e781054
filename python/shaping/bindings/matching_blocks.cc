// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/level_blocks.h>
#include <gnuradio/shaping/levels.h>
#include <gnuradio/shaping/pdu_blocks.h>
#include <gnuradio/shaping/stream_blocks.h>
#include <gnuradio/shaping/symbol_counter.h>
#include <gnuradio/shaping/vector_blocks.h>

namespace gr::shaping
{
namespace
{

const std::string vector_example = R"(

>>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
>>> source = blocks.vector_source_b([1] * design.m, vlen=design.m)
>>> sink, flowgraph = blocks.vector_sink_b(design.m), gr.top_block()
>>> flowgraph.connect(source, shaping.matcher_vbb(design), shaping.dematcher_vbb(design), sink)
>>> flowgraph.run()
>>> list(sink.data()) == [1] * design.m
True
)";

const std::string stream_example = R"(

>>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
>>> matcher = shaping.matcher_bb(design, packed=True, pad=True)
>>> dematcher = shaping.dematcher_bb(design, packed=True, pad=True)
>>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_b()
>>> flowgraph = gr.top_block()
>>> flowgraph.connect(source, matcher, dematcher, sink)
>>> flowgraph.run()
>>> bytes(sink.data())
b'hello'
)";

const std::string pdu_example = R"(

>>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
>>> matcher, dematcher = shaping.matcher_pdu(design), shaping.dematcher_pdu(design)
>>> packet = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(5, list(b"hello")))
>>> source, sink = blocks.message_strobe(packet, 100), blocks.message_debug()
>>> flowgraph = gr.top_block()
>>> flowgraph.msg_connect(source, "strobe", matcher, "in")
>>> flowgraph.msg_connect(matcher, "out", dematcher, "in")
>>> flowgraph.msg_connect(dematcher, "out", sink, "store")
>>> flowgraph.start()
>>> while not sink.num_messages():
...     time.sleep(0.01)
>>> flowgraph.stop()
>>> flowgraph.wait()
>>> bytes(pmt.u8vector_elements(pmt.cdr(sink.get_message(0))))
b'hello'
)";

codec codec_in(const py::object& design)
{
    return codec_of<codec>(design, "design", "shaping.B2B([0.8, 0.2], n=1024)");
}

template <class Block>
void set_design(Block& block, const py::object& design)
{
    const codec next = codec_in(design);
    block.set_design(next, py::str(design.attr("fingerprint")),
                     design.attr("_quick_distribution")().cast<std::vector<double>>());
}

// Binds a block whose make() takes a design and then Options.
template <class Class, class... Options, class... Names>
void bind_counting(Class block,
                   std::shared_ptr<typename Class::type> (*make)(const codec&, Options...),
                   Names... names)
{
    bind_counters(block)
        .def(py::init([make](const py::object& design, Options... options) {
                 const codec first = codec_in(design);
                 auto made = make(first, options...);
                 made->set_design(first, py::str(design.attr("fingerprint"))); // to name it
                 return made;
             }),
             py::arg("design"), names...)
        .def("set_design", &set_design<typename Class::type>, py::arg("design"),
             "Switches at a block's edge. Give it to both ends, in any order; they switch at the "
             "same block.");
}

template <class Block>
void bind_vector(py::module& module, const char* name, const char* help)
{
    bind_counting(block_class<Block, gr::sync_block>(module, name, (help + vector_example).c_str()),
                  &Block::make);
}

template <class Block>
void bind_stream(py::module& module, const char* name, const char* help)
{
    using text = const std::string&;
    bind_counting(block_class<Block>(module, name, (help + stream_example).c_str()),
                  py::overload_cast<const codec&, bool, text, text, bool, bool>(&Block::make),
                  py::arg("packed") = false, py::arg("start_tag") = "",
                  py::arg("length_tag") = "packet_len", py::arg("packed_symbols") = false,
                  py::arg("pad") = false);
}

template <class Block>
void bind_pdu(py::module& module, const char* name, const char* help)
{
    bind_counting(block_class<Block>(module, name, (help + pdu_example).c_str()),
                  py::overload_cast<const codec&, bool, bool, bool>(&Block::make),
                  py::arg("packed") = true, py::arg("pad") = true, py::arg("fit") = false);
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
             py::arg("complex"))
        .def(py::init(&level_mapper::make_on), py::arg("levels"))
        .def("set_levels", &level_mapper::set_levels)
        .def("set_distribution", &level_mapper::set_distribution);
    block_class<level_detector>(module, "level_detector", "Samples to symbols; see detector().")
        .def(py::init(&level_detector::make), py::arg("thresholds"), py::arg("bipolar"),
             py::arg("complex"))
        .def(py::init(&level_detector::make_on), py::arg("levels"))
        .def("set_thresholds", &level_detector::set_thresholds)
        .def("set_distribution", &level_detector::set_distribution)
        .def("set_noise_variance", &level_detector::set_noise_variance);
    module.def("shaped_levels", &shaped_levels);

    block_class<symbol_counter, gr::sync_block>(module, "symbol_counter",
                                                "A sink that counts each byte value.")
        .def(py::init(&symbol_counter::make))
        .def("counts", &symbol_counter::counts);
}

} // namespace gr::shaping
