// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <gnuradio/shaping/known_frames.h>
#include <gnuradio/shaping/peak_reducer.h>
#include <gnuradio/shaping/peaks.h>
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
                    "sample"_a = report.sample, "mode_id"_a = report.mode_id,
                    "delay_spread"_a = report.delay_spread, "echo_loss_db"_a = report.echo_loss_db);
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
        fields["note"] = py::bytes(std::string(report.note.begin(), report.note.end()));
        fields["packets"] = std::vector<py::bytes>(packets.begin(), packets.end());
        found.append(fields);
    }
    return found;
}

// What a call appends, without the GIL.
template <class Write>
array<sample> written(Write write)
{
    std::vector<sample> samples;
    {
        const py::gil_scoped_release release;
        write(samples);
    }
    return array_of(std::move(samples));
}

// A `peak` of 0 leaves the level to `amplitude`.
modem_tx sender(mode_list modes, const std::string& name, sampling samples, float amplitude,
                float peak)
{
    modem_tx modem(std::move(modes), name, samples, amplitude);
    if (peak != 0)
        modem.set_peak(peak);
    return modem;
}

// Between packets, the shortest frames would cost the receiver more than full ones.
modem_tx fitting(modem_tx modem, bool fit, bool continuous)
{
    modem.set_fit(fit, continuous ? 2048 : 0);
    return modem;
}

void bind_peaks(py::module& module)
{
    module.def("after_peak_reduction", [](const array<sample>& x, double limit_db) {
        const std::vector<sample> symbols(x.data(), x.data() + x.size());
        return written([&](auto& heard) { heard = after_peak_reduction(symbols, limit_db); });
    });
    module.def("mean_and_peak_power", [](const array<sample>& x, double limit_db) {
        const signal_power power = power_of({x.data(), x.data() + x.size()}, limit_db);
        return std::pair(power.mean, power.peak);
    });
    block_class<peak_reducer_cc, gr::sync_block>(
        module, "peak_reducer_cc",
        R"(Holds a signal's envelope to `level`, and adds nothing beyond 0.7 symbol rates.

>>> sender = shaping.ModemTx("qam64-4.0", sps=2, amplitude=0.3)
>>> samples = np.concatenate([sender.send(b"hello"), sender.flush()])
>>> source, sink = blocks.vector_source_c(samples), blocks.vector_sink_c()
>>> flowgraph = gr.top_block()
>>> flowgraph.connect(source, shaping.peak_reducer_cc(level=0.5, sps=2), sink)
>>> flowgraph.run()
>>> print(f"{np.abs(sink.data()).max():.1f}")
0.5
)")
        .def(py::init(&peak_reducer_cc::make), py::arg("level"), py::arg("sps") = 2)
        .def("set_level", &peak_reducer_cc::set_level, py::arg("level"))
        .def("delay", &peak_reducer_cc::delay, "In samples.");
}

void bind_modem(py::module& module)
{
    py::class_<fitted_parts, std::shared_ptr<fitted_parts>>(module, "FittedParts")
        .def(py::init<std::vector<nr_base_graph>, std::vector<codec>>());

    py::class_<mode>(module, "Mode")
        .def(py::init<std::string, unsigned, link, size_t, double, bool,
                      std::shared_ptr<fitted_parts>, bool, double>())
        .def("data_symbols",
             [](const mode& self, uint16_t counter, const std::string& note) {
                 return written([&](auto& symbols) {
                     symbols = data_symbols(self, counter, {note.begin(), note.end()});
                 });
             })
        .def("peak_to_average", &peak_to_average, py::call_guard<py::gil_scoped_release>());

    py::class_<sampling>(module, "Sampling").def(py::init<double, double>());

    py::class_<modem_tx>(module, "ModemTx")
        .def(py::init(&sender))
        .def("set_mode", &modem_tx::set_mode)
        .def("set_fit", &modem_tx::set_fit)
        .def("send",
             [](modem_tx& self, const py::object& packet) {
                 const auto bytes = vector_of(packet);
                 self.send(bytes.data(), bytes.size());
             })
        .def("frame",
             [](modem_tx& self, const std::string& note) {
                 return written(
                     [&](auto& samples) { self.write_frame(samples, {note.begin(), note.end()}); });
             })
        .def("filler",
             [](modem_tx& self, size_t symbols) {
                 return written([&](auto& samples) { self.write_filler(samples, symbols); });
             })
        .def("write", [](modem_tx& self, bool flush) {
            return written([&](auto& samples) {
                while (flush ? self.queued() > 0 : self.fills_frame())
                    self.write_frame(samples);
                if (flush)
                    self.write_tail(samples);
            });
        });

    py::class_<modem_rx>(module, "ModemRx")
        .def(py::init<mode_list, sampling, size_t>())
        .def("feed",
             [](modem_rx& self, const array<sample>& samples) {
                 return collect([&, data = samples.data(), size = samples.size()](const auto& to) {
                     self.feed(data, size, to);
                 });
             })
        .def("push",
             [](modem_rx& self, const array<sample>& samples) {
                 return collect([&, data = samples.data(), size = samples.size()](const auto& to) {
                     self.push(data, size, to);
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
    bind_peaks(module);
    module.attr("FIRST_USER_MODE") = first_user_mode;
    module.attr("HARMFUL_CLIPPING") = harmful_clipping;
    module.attr("HARMFUL_ECHO_LOSS_DB") = harmful_echo_loss_db;
    module.attr("MAX_THREADS") = modem_rx::max_threads;
    module.attr("MAX_PACKET_BYTES") = max_packet_bytes;

    bind_transmitter<transmitter>(module, "transmitter",
                                  "PDUs to samples; see shaping.transmitter().")
        .def(py::init([](mode_list modes, const std::string& name, sampling samples,
                         float amplitude, float peak, bool continuous, size_t padding, bool fit) {
            return transmitter::make(
                fitting(sender(std::move(modes), name, samples, amplitude, peak), fit, continuous),
                continuous, padding);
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
                         float amplitude, float peak, bool continuous, size_t padding, bool fit,
                         double latency) {
            return stream_transmitter::make(
                fitting(sender(std::move(modes), name, samples, amplitude, peak), fit, continuous),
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
