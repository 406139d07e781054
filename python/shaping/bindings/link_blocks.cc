// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/frame_blocks.h>

namespace gr::shaping
{
namespace
{

const std::string pair_example = R"(

>>> link = shaping.Link(64, 4.0, "steered", frame="short")
>>> modulator = shaping.link_modulator_bc(link, packed=True, pad=True)
>>> demodulator = shaping.link_demodulator_cb(link, noise_variance=0.03, packed=True, pad=True)
>>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_b()
>>> flowgraph = gr.top_block()
>>> flowgraph.connect(source, modulator, demodulator, sink)
>>> flowgraph.run()
>>> bytes(sink.data())
b'hello'
)";

const std::string parts_example = R"(

>>> link = shaping.Link(64, 4.0, "steered", frame="short")
>>> parts = [
...     shaping.link_matcher_bb(link, packed=True, pad=True),
...     shaping.ldpc_encoder_bb(link.fec),
...     shaping.qam_mapper_bc(link),
...     shaping.soft_demapper_cf(link, noise_variance=0.03),
...     shaping.ldpc_decoder_fb(link.fec),
...     shaping.link_dematcher_bb(link, packed=True, pad=True),
... ]
>>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_b()
>>> flowgraph = gr.top_block()
>>> flowgraph.connect(source, *parts, sink)
>>> flowgraph.run()
>>> bytes(sink.data())
b'hello'
)";

link link_in(const py::object& owner)
{
    return codec_of<link>(owner, "link", "shaping.Link(qam=64, bits_per_symbol=4.0)");
}

ldpc code_in(const py::object& owner)
{
    return codec_of<ldpc>(owner, "code", "shaping.Ldpc('5/6')");
}

void set_link(frame_block& block, const py::object& owner)
{
    const link next = link_in(owner);
    block.set_link(next, py::str(owner.attr("fingerprint")), {});
}

void set_code(frame_block& block, const py::object& owner)
{
    const ldpc next = code_in(owner);
    block.set_code(next, py::str(owner));
}

// Binds a function that makes a block from a link or code, and then Options.
template <class Block, class Codec, class... Options, class... Names>
void bind_maker(py::module& module, const char* name, Block (*make)(const Codec&, Options...),
                const std::string& help, Names... names)
{
    constexpr bool whole = std::is_same_v<Codec, link>;
    module.def(
        name,
        [=](const py::object& owner, Options... options) {
            Block made;
            if constexpr (whole)
                made = make(link_in(owner), options...);
            else
                made = make(code_in(owner), options...);
            (whole ? set_link : set_code)(*made, owner); // which gives it the name
            return made;
        },
        help.c_str(), py::arg(whole ? "link" : "code"), names...);
}

} // namespace

void bind_link_blocks(py::module& module)
{
    block_class<frame_block> frames(module, "frame_block", "A link, or a part of one.");
    bind_counters(frames)
        .def("frame_error_rate", &frame_block::frame_error_rate,
             "The share of bad frames among the last 100, and NaN before the first.")
        .def("set_link", &set_link, py::arg("link"),
             "Switches at a frame's edge. Give it to every block of the link, in any order; they "
             "switch at the same frame.")
        .def("set_code", &set_code, py::arg("code"), "The same for the LDPC blocks.");
    block_class<soft_frame_block, frame_block>(module, "soft_frame_block")
        .def("noise_variance", &soft_frame_block::noise_variance)
        .def("set_noise_variance", &soft_frame_block::set_noise_variance, py::arg("value"));

    const auto packed = py::arg("packed") = false;
    const auto start = py::arg("start_tag") = "";
    const auto pad = py::arg("pad") = false;
    const py::arg noise("noise_variance");
    bind_maker(module, "link_modulator_bc", &link_modulator_bc,
               "Payload to symbols." + pair_example, packed, start, pad);
    bind_maker(module, "link_matcher_bb", &link_matcher_bb,
               "Payload to a code's data bits." + parts_example, packed, pad);
    bind_maker(module, "ldpc_encoder_bb", &ldpc_encoder_bb,
               "Data bits to code words." + parts_example);
    bind_maker(module, "qam_mapper_bc", &qam_mapper_bc, "Code words to symbols." + parts_example,
               start);
    bind_maker(module, "link_demodulator_cb", &link_demodulator_cb,
               "Symbols to payload." + pair_example, noise, packed, start, pad);
    bind_maker(module, "soft_demapper_cf", &soft_demapper_cf,
               "Symbols to log-likelihood ratios, positive for 1." + parts_example, noise, start);
    bind_maker(module, "ldpc_decoder_fb", &ldpc_decoder_fb,
               "Log-likelihood ratios to data bits." + parts_example);
    bind_maker(module, "link_dematcher_bb", &link_dematcher_bb,
               "A code's data bits to payload." + parts_example, packed, pad);
}

} // namespace gr::shaping
