// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/radio_blocks.h>

namespace gr::shaping
{
namespace
{

using sample = std::complex<float>;
using mode_list = std::vector<mode>;

// Takes the memory over.
array<sample> array_of(std::vector<sample> values)
{
    auto* kept = new std::vector<sample>(std::move(values));
    const py::capsule owner(kept,
                            [](void* held) { delete static_cast<std::vector<sample>*>(held); });
    return array<sample>(static_cast<py::ssize_t>(kept->size()), kept->data(), owner);
}

std::vector<uint8_t> vector_of(const py::object& packet)
{
    const std::string bytes =
        py::bytes(py::module::import("gnuradio.shaping.arguments").attr("packet")(packet));
    return {bytes.begin(), bytes.end()};
}

// The arguments of the Python class Frame, but for its symbols and packets.
py::dict fields_of(const frame_report& report)
{
    using namespace py::literals;
    return py::dict("error"_a = report.error, "mode"_a = report.mode, "counter"_a = report.counter,
                    "snr_db"_a = report.snr_db, "carrier_offset"_a = report.carrier_offset,
                    "clock_ppm"_a = report.clock_ppm, "iterations"_a = report.iterations,
                    "good"_a = report.counts.good, "bad"_a = report.counts.bad,
                    "missed"_a = report.counts.missed, "inverted"_a = report.inverted,
                    "clipped"_a = report.clipped, "compression_db"_a = report.compression_db,
                    "sample"_a = report.sample);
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
    for (auto& [report, packets] : frames) {
        py::dict fields = fields_of(report);
        fields["symbols"] = array_of(std::move(report.symbols));
        fields["packets"] = std::vector<py::bytes>(packets.begin(), packets.end());
        found.append(fields);
    }
    return found;
}

void bind_modem(py::module& module)
{
    py::class_<mode>(module, "Mode").def(py::init<std::string, unsigned, link, size_t>());

    py::class_<sampling>(module, "Sampling").def(py::init<double, double>());

    py::class_<modem_tx>(module, "ModemTx")
        .def(py::init<mode_list, const std::string&, sampling, float>())
        .def("set_mode", &modem_tx::set_mode)
        .def("send",
             [](modem_tx& self, const py::object& packet) {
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
            return array_of(std::move(samples));
        });

    py::class_<modem_rx>(module, "ModemRx")
        .def(py::init<mode_list, sampling, size_t>())
        .def("feed",
             [](modem_rx& self, const array<sample>& samples) {
                 return collect([&, data = samples.data(), size = samples.size()](const auto& to) {
                     self.feed(data, size, to);
                 });
             })
        .def("finish",
             [](modem_rx& self) { return collect([&](const auto& to) { self.finish(to); }); });
}

template <class Block>
block_class<Block> bind_transmitter(py::module& module, const char* name, const char* help)
{
    return block_class<Block>(module, name, help)
        .def("set_mode", &Block::set_mode, py::arg("name"),
             py::call_guard<py::gil_scoped_release>(), "Takes effect from the next frame.")
        .def("frames", &Block::frames, "Frames made so far.");
}

template <class Block>
block_class<Block> bind_receiver(py::module& module, const char* name, const char* help)
{
    return block_class<Block>(module, name, help)
        .def(
            "report", [](const Block& self) { return fields_of(self.report()); },
            "The last frame's measurements and the counts so far, as a dict.");
}

} // namespace

void bind_radio(py::module& module)
{
    bind_modem(module);
    module.attr("HARMFUL_CLIPPING") = harmful_clipping;
    module.attr("MAX_THREADS") = modem_rx::max_threads;
    module.attr("MAX_PACKET_BYTES") = max_packet_bytes;

    bind_transmitter<transmitter>(module, "transmitter",
                                  "PDUs to samples; see shaping.transmitter().")
        .def(py::init([](mode_list modes, const std::string& name, sampling samples,
                         float amplitude, bool continuous, size_t padding) {
            return transmitter::make({std::move(modes), name, samples, amplitude}, continuous,
                                     padding);
        }))
        .def(
            "send",
            [](transmitter& self, const py::object& packet) {
                const auto bytes = vector_of(packet);
                const py::gil_scoped_release release;
                self.send(bytes);
            },
            py::arg("packet"),
            "Queues a packet, or raises ValueError if 256 MiB wait; see queued().")
        .def("queued", &transmitter::queued, "Bytes that wait for a frame.")
        .def("refused", &transmitter::refused, "Packets that found the queue full.")
        .def("close", &transmitter::close, py::call_guard<py::gil_scoped_release>(),
             "Ends the stream once all that is queued has gone out.");

    bind_transmitter<stream_transmitter>(module, "stream_transmitter",
                                         "Bytes to samples; see shaping.stream_transmitter().")
        .def(py::init([](mode_list modes, const std::string& name, sampling samples,
                         float amplitude, bool continuous, size_t padding, double latency) {
            return stream_transmitter::make({std::move(modes), name, samples, amplitude},
                                            continuous, padding, latency);
        }));

    bind_receiver<receiver>(module, "receiver", "Samples to PDUs; see shaping.receiver().")
        .def(py::init([](mode_list modes, sampling samples, size_t threads) {
            return receiver::make({std::move(modes), samples, threads});
        }));

    bind_receiver<stream_receiver>(module, "stream_receiver",
                                   "Samples to bytes; see shaping.stream_receiver().")
        .def(py::init([](mode_list modes, sampling samples, size_t threads, bool end_with_stream) {
            return stream_receiver::make({std::move(modes), samples, threads}, end_with_stream);
        }))
        .def("gaps", &stream_receiver::gaps, "Places in the output where bytes are missing.")
        .def("lost", &stream_receiver::lost, "Bytes in those gaps, as far as known.");
}

} // namespace gr::shaping
