// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/modem.h>

#include "modem/packets.h"
#include "modem/receiver/frame_demodulator.h"

#include <algorithm>
#include <utility>

namespace gr::shaping
{

struct modem_rx::state {
    state(std::vector<mode> all, size_t sps) : modes(std::move(all)), sps(sps), signal(sps) {}

    void run(const listener& to);
    bool look();
    mode* mode_of(frame_header header);
    void receive(const detection& found, mode& used, const listener& to);
    void begin_report(const detection& found, const std::string& mode_name);
    void fail(const detection& found, const char* error, const listener& to);
    bool count_good(uint16_t counter);

    std::vector<mode> modes;
    size_t sps;
    front_end signal;
    detector finder;
    frame_demodulator reader;
    packet_joiner packets;

    int64_t cursor = 0;               // no frame is left to find before it
    std::optional<int64_t> expected;  // where a frame would follow the last one without a gap
    std::optional<detection> pending; // a frame that waits for its samples

    std::optional<uint16_t> last_counter; // of the last good frame
    uint64_t bad_since = 0;
    frame_report report;
    std::vector<uint8_t> bits;
    std::vector<uint8_t> bytes;
};

// Looks a little further for a frame. False if that needs more samples.
bool modem_rx::state::look()
{
    if (expected && *expected - cursor <= 64) {
        if (signal.end() < sample_window::needs(*expected, prefix_symbols))
            return false;
        pending = finder.examine(signal, *std::exchange(expected, std::nullopt));
        return true;
    }
    size_t symbols = detector::stretch;
    if (expected)
        symbols = std::min<size_t>(symbols, (*expected - cursor) / 2 - 16);
    if (signal.end() < sample_window::needs(cursor, symbols + prefix_symbols))
        return false;
    pending = finder.search(signal, cursor, symbols);
    if (!pending)
        cursor += 2 * static_cast<int64_t>(symbols);
    return true;
}

mode* modem_rx::state::mode_of(frame_header header)
{
    const auto found = std::find_if(modes.begin(), modes.end(),
                                    [&](const mode& m) { return m.id == header.mode; });
    return header.version == format_version && found != modes.end() ? &*found : nullptr;
}

void modem_rx::state::run(const listener& to)
{
    while (pending || look()) {
        if (!pending)
            continue;
        mode* used = mode_of(pending->header);
        if (used != nullptr &&
            signal.end() < sample_window::needs(pending->start, frame_layout(*used).symbols()))
            break;
        const detection found = *std::exchange(pending, std::nullopt);
        if (used != nullptr) {
            receive(found, *used, to);
        } else {
            begin_report(found, "");
            fail(found, "unknown_format", to);
        }
    }
    signal.release(std::min(cursor, signal.end()) - front_end::lead);
}

void modem_rx::state::begin_report(const detection& found, const std::string& mode_name)
{
    report.error.clear();
    report.mode = mode_name;
    report.counter = found.header.counter;
    report.carrier_offset = found.frequency;
    report.snr_db = report.clock_ppm = report.iterations = 0;
    report.symbols.clear();
    report.note.clear();
}

// Samples may have been dropped, so the next frame can start anywhere after this one's header.
void modem_rx::state::fail(const detection& found, const char* error, const listener& to)
{
    cursor = found.start + 2 * int64_t{prefix_symbols};
    report.error = error;
    ++report.counts.bad;
    ++bad_since;
    to.frame(report);
}

// True if the frame directly follows the last good one.
bool modem_rx::state::count_good(uint16_t counter)
{
    const auto between = static_cast<uint16_t>(counter - last_counter.value_or(counter) - 1);
    // A transmitter starts at 0; a step back is a new start too.
    if (counter != 0 && between < 0x8000)
        report.counts.missed += between - std::min<uint64_t>(between, bad_since);
    ++report.counts.good;
    last_counter = counter;
    bad_since = 0;
    return between == 0;
}

void modem_rx::state::receive(const detection& found, mode& used, const listener& to)
{
    const frame_layout layout(used);
    begin_report(found, used.name);
    const float noise_variance = reader.read(signal, found, layout, report);
    bits.resize(used.coding.payload_bits());
    report.iterations =
        used.coding.demodulate(report.symbols.data(), noise_variance, bits.data()).iterations;
    const double length = 2 * static_cast<double>(layout.symbols()) * (1 + report.clock_ppm / 1e6);
    const int64_t end = found.start + std::llround(length);
    expected = end;
    // The CRC alone decides: a decoder that fails only on parity bits has still got the data.
    if (!descramble_and_check(found.header, bits, bytes))
        return fail(found, "undecodable", to);
    cursor = end - 32;
    const bool follows = count_good(found.header.counter);
    report.note = note_in(bytes);
    to.frame(report);
    packets.read(bytes, follows, [&](const auto& packet) { to.packet(report, packet); });
}

modem_rx::modem_rx(std::vector<mode> modes, size_t sps)
{
    check_modes(modes);
    if (sps < 2 || sps > 16)
        throw std::invalid_argument("sps must be a whole number from 2 to 16");
    d_state = std::make_unique<state>(std::move(modes), sps);
}

modem_rx::modem_rx(modem_rx&& other) noexcept = default;
modem_rx::~modem_rx() = default;

void modem_rx::feed(const sample* samples, size_t count, const listener& to)
{
    const size_t piece = 2048 * d_state->sps;
    for (size_t done = 0; done < count; done += piece) {
        d_state->signal.push(samples + done, std::min(piece, count - done));
        d_state->run(to);
    }
}

void modem_rx::finish(const listener& to)
{
    state& own = *d_state;
    const std::vector<sample> silence((detector::stretch + 2 * prefix_symbols) * own.sps);
    feed(silence.data(), silence.size(), to);
    // A frame that is still waiting was cut short, but a whole shorter one may lie within its span.
    while (own.pending) {
        const detection found = *std::exchange(own.pending, std::nullopt);
        own.begin_report(found, own.mode_of(found.header)->name);
        own.fail(found, "truncated", to);
        own.run(to);
    }
}

} // namespace gr::shaping
