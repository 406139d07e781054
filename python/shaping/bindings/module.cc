// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/simd.h>

PYBIND11_MODULE(_native, module)
{
    using namespace gr::shaping;
    py::module::import("gnuradio.gr"); // registers the blocks' base classes

    module.def("simd_targets", &simd_targets,
               "The instruction sets available here, best first; 'plain' is last.");
    module.def("simd_target", &simd_target, "The instruction set in use.");
    module.def("set_simd_target", &set_simd_target, py::arg("name"),
               "Switch the process to one of simd_targets(). Call it while nothing runs.");
    bind_matching(module);
    bind_matching_blocks(module);
    bind_link(module);
    bind_link_blocks(module);
    bind_marker_blocks(module);
    bind_measurement(module);
    bind_radio(module);
    bind_ofdm(module);
}
