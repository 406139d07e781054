// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/radio_blocks.h>

namespace gr::shaping
{
namespace
{

using sample = std::complex<float>;
using mode_list = std::vector<mode>;

array<sample> array_of(const std::vector<sample>& values)
{
    return array<sample>(static_cast<py::ssize_t>(values.size()), values.data());
}

std::vector<uint8_t> vector_of(const py::bytes& packet)
{
    const std::string bytes = packet;
    return {bytes.begin(), bytes.end()};
}

// The arguments of the Python class Frame.
py::dict fields_of(const frame_report& report)
{
    using namespace py::literals;
    return py::dict("error"_a = report.error, "mode"_a = report.mode, "counter"_a = report.counter,
                    "snr_db"_a = report.snr_db, "carrier_offset"_a = report.carrier_offset,
                    "clock_ppm"_a = report.clock_ppm, "iterations"_a = report.iterations,
                    "good"_a = report.counts.good, "bad"_a = report.counts.bad,
                    "missed"_a = report.counts.missed, "symbols"_a = array_of(report.symbols));
}

// Runs the receiver without the GIL, and lists each frame's fields with its packets.
template <class Run>
py::list collect(Run run)
{
    std::vector<std::pair<frame_report, std::vector<std::string>>> frames;
    {
        const py::gil_scoped_release release;
        run(modem_rx::listener{[&](const frame_report& report) { frames.push_back({report, {}}); },
                               [&](const frame_report&, const std::vector<uint8_t>& packet) {
                                   frames.back().second.emplace_back(packet.begin(), packet.end());
                               }});
    }
    py::list found;
    for (const auto& [report, packets] : frames) {
        py::dict fields = fields_of(report);
        fields["packets"] = std::vector<py::bytes>(packets.begin(), packets.end());
        found.append(fields);
    }
    return found;
}

void bind_modem(py::module& module)
{
    py::class_<mode>(module, "Mode").def(py::init<std::string, unsigned, link, size_t>());

    py::class_<modem_tx>(module, "ModemTx")
        .def(py::init<mode_list, const std::string&, size_t, float>())
        .def("set_mode", &modem_tx::set_mode)
        .def("send",
             [](modem_tx& self, const py::bytes& packet) {
                 const auto bytes = vector_of(packet);
                 self.send(bytes.data(), bytes.size());
             })
        .def("write", [](modem_tx& self, bool flush) {
            std::vector<sample> samples;
            {
                const py::gil_scoped_release release;
                while (flush ? self.queued() > 0 : self.fills_frame())
                    self.write_frame(samples);
                if (flush)
                    self.write_tail(samples);
            }
            return array_of(samples);
        });

    py::class_<modem_rx>(module, "ModemRx")
        .def(py::init<mode_list, size_t>())
        .def("feed",
             [](modem_rx& self, const array<sample>& samples) {
                 return collect([&, data = samples.data(), size = samples.size()](const auto& to) {
                     self.feed(data, size, to);
                 });
             })
        .def("finish",
             [](modem_rx& self) { return collect([&](const auto& to) { self.finish(to); }); });
}

} // namespace

void bind_radio(py::module& module)
{
    bind_modem(module);
    module.attr("MAX_PACKET_BYTES") = max_packet_bytes;

    const py::call_guard<py::gil_scoped_release> unlocked;
    block_class<transmitter>(module, "transmitter", "PDUs to samples; see shaping.transmitter().")
        .def(py::init([](mode_list modes, const std::string& name, size_t sps, float amplitude,
                         bool continuous, size_t padding) {
            return transmitter::make({std::move(modes), name, sps, amplitude}, continuous, padding);
        }))
        .def("set_mode", &transmitter::set_mode, py::arg("name"), unlocked,
             "Takes effect from the next frame.")
        .def(
            "send",
            [](transmitter& self, const py::bytes& packet) {
                const auto bytes = vector_of(packet);
                const py::gil_scoped_release release;
                self.send(bytes);
            },
            py::arg("packet"), "Queues a packet. The queue has no limit, so watch queued().")
        .def("queued", &transmitter::queued, "Bytes that wait for a frame.")
        .def("frames", &transmitter::frames, "Frames made so far.")
        .def("close", &transmitter::close, unlocked,
             "Ends the stream once all that is queued has gone out.");

    block_class<receiver>(module, "receiver", "Samples to PDUs; see shaping.receiver().")
        .def(py::init(
            [](mode_list modes, size_t sps) { return receiver::make({std::move(modes), sps}); }))
        .def(
            "report",
            [](const receiver& self) {
                py::dict fields = fields_of(self.report());
                fields.attr("pop")("symbols");
                return fields;
            },
            "The last frame's measurements and the counts so far, as a dict.");
}

} // namespace gr::shaping
