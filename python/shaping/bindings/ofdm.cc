// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/hier_block2.h>
#include <gnuradio/shaping/ofdm_blocks.h>

namespace gr::shaping
{
namespace
{

// msg_connect() would make the hierarchical block own itself, so that its buffers are never freed,
// and a process has shared memory for only some thousands.
void expose_port(const gr::basic_block_sptr& owner, const gr::basic_block_sptr& inner,
                 const std::string& name, bool is_input)
{
    auto& hierarchy = dynamic_cast<gr::hier_block2&>(*owner);
    const gr::basic_block_sptr unowned(gr::basic_block_sptr(), owner.get());
    const pmt::pmt_t port = pmt::mp(name);
    if (is_input) {
        hierarchy.message_port_register_hier_in(port);
        hierarchy.msg_connect(unowned, port, inner, port);
    } else {
        hierarchy.message_port_register_hier_out(port);
        hierarchy.msg_connect(inner, port, unowned, port);
    }
}

} // namespace

void bind_ofdm(py::module& module)
{
    using sizes = std::vector<size_t>;
    using rows = std::vector<ofdm_grid::row>;
    using without_gil = py::call_guard<py::gil_scoped_release>;
    module.attr("OFDM_LENGTH_KEY") = ofdm_length_key;
    py::class_<ofdm_grid>(module, "OfdmGrid")
        .def(py::init<size_t, size_t, sizes, sizes, rows, rows>())
        .def("check", &ofdm_grid::check);
    py::class_<ofdm_link>(module, "OfdmLink").def(py::init<link, uint32_t, size_t>());

    block_class<ofdm_framer>(module, "ofdm_framer")
        .def_static("of_stream", &ofdm_framer::of_stream)
        .def_static("of_tagged_stream", &ofdm_framer::of_tagged_stream)
        .def("set_link", &ofdm_framer::set_link, without_gil())
        .def("most_rows", &ofdm_framer::most_rows)
        .def("frames", &ofdm_framer::frames);
    block_class<ofdm_pdu_framer, ofdm_framer>(module, "ofdm_pdu_framer")
        .def(py::init(&ofdm_pdu_framer::make))
        .def("send",
             [](ofdm_pdu_framer& self, const std::string& packet) {
                 const py::gil_scoped_release release;
                 self.send({packet.begin(), packet.end()});
             })
        .def("queued", &ofdm_pdu_framer::queued)
        .def("refused", &ofdm_pdu_framer::refused)
        .def("close", &ofdm_pdu_framer::close, without_gil());

    module.def("expose_port", &expose_port, py::arg("owner"), py::arg("inner"), py::arg("name"),
               py::arg("is_input"));
    module.def("ofdm_link_message", &ofdm_link_message);
    module.def("ofdm_burster", &ofdm_burster);
    module.def("ofdm_cutter", &ofdm_cutter);
    module.def("ofdm_equaliser", &ofdm_equaliser);

    block_class<ofdm_deframer> deframer(module, "ofdm_deframer");
    py::enum_<ofdm_deframer::output>(deframer, "output")
        .value("stream", ofdm_deframer::output::stream)
        .value("tagged_stream", ofdm_deframer::output::tagged_stream)
        .value("pdus", ofdm_deframer::output::pdus);
    deframer.def(py::init(&ofdm_deframer::make))
        .def("add_link", &ofdm_deframer::add_link, without_gil())
        .def("report", &ofdm_deframer::report)
        .def("gaps", &ofdm_deframer::gaps)
        .def("lost", &ofdm_deframer::lost);
}

} // namespace gr::shaping
