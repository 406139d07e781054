// SPDX-License-Identifier: GPL-3.0-or-later
// The receiver's stages in a row:
//
//   front end > frame finder > | frame decoder, on any thread | > frame counter > packets
#include <gnuradio/shaping/modem.h>

#include "modem/receiver/frame_counter.h"
#include "modem/receiver/frame_decoder.h"
#include "modem/receiver/frame_finder.h"
#include "ordered_pool.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

// Past this, the one thread that finds the frames is the limit.
constexpr size_t most_picked = 8;

} // namespace

struct modem_rx::state {
    state(std::vector<mode> all, sampling samples, size_t threads)
        : modes(std::move(all)), input(samples), signal(samples), finder(modes),
          pool(threads, frame_decoder(samples.offset))
    {
        for (const mode& each : modes)
            shortest =
                std::min(shortest, static_cast<double>(frame_layout(each).symbols()) * input.sps);
    }

    void find_frames(std::optional<int64_t> stream_end, const listener& to);
    void collect(size_t left, const listener& to);
    void deliver(frame_job& job, const listener& to);

    const std::vector<mode> modes;
    const sampling input;
    double shortest = 1e18; // frame, in samples
    uint64_t taken = 0;     // samples
    uint64_t origin = 0;    // the sample at the front end's position 0
    uint64_t good_until = 0;

    front_end signal;
    frame_finder finder;
    frame_counter counter;
    ordered_pool<frame_job, frame_decoder> pool; // last, as its threads read the modes
};

void modem_rx::state::find_frames(std::optional<int64_t> stream_end, const listener& to)
{
    while (finder.next(signal, stream_end, pool.next())) {
        frame_job& job = pool.next();
        const auto start = static_cast<double>(std::max<int64_t>(job.found.start, 0));
        job.report.sample = origin + std::llround(start * input.sps / 2);
        pool.submit();
        collect(pool.depth(), to);
    }
    signal.release(finder.oldest_needed());
}

void modem_rx::state::collect(size_t left, const listener& to)
{
    pool.collect(left, [&](frame_job& job) { deliver(job, to); });
}

void modem_rx::state::deliver(frame_job& job, const listener& to)
{
    frame_report& report = job.report;
    if (!report.error.empty()) {
        if (report.sample < good_until) // data that looks like a header
            return;
        counter.count_bad();
        report.counts = counter.counts();
        return to.frame(report);
    }
    const auto symbols = static_cast<double>(job.symbols - 32 - 2 * echoes::reach);
    good_until = report.sample + std::llround(symbols * input.sps);
    const bool is_fitted = job.found.header.version == fitted_version;
    const double pace = is_fitted ? shortest / (prefix_symbols * input.sps) : 1;
    const auto arrival = counter.count_good(
        report.counter, static_cast<double>(report.sample) / shortest, report.carrier_offset, pace);
    report.counts = counter.counts();
    to.frame(report);
    arrival.packets.read(job.bytes, arrival.follows,
                         [&](const auto& packet) { to.packet(report, packet); });
}

modem_rx::modem_rx(std::vector<mode> modes, size_t sps)
    : modem_rx(std::move(modes), sampling(static_cast<double>(sps)), 1)
{
}

modem_rx::modem_rx(std::vector<mode> modes, sampling samples, size_t threads)
{
    check_modes(modes);
    check_sampling(samples, 0);
    if (threads > max_threads)
        throw std::invalid_argument("threads must be from 1 to 64, or 0 to pick");
    d_state = std::make_unique<state>(
        std::move(modes), samples, threads > 0 ? threads : std::min(usable_cores(), most_picked));
}

modem_rx::modem_rx(modem_rx&& other) noexcept = default;
modem_rx::~modem_rx() = default;

void modem_rx::push(const sample* samples, size_t count, const listener& to)
{
    state& own = *d_state;
    const auto piece = static_cast<size_t>(1024 * own.input.sps);
    for (size_t done = 0; done < count; done += piece) {
        own.signal.push(samples + done, std::min(piece, count - done));
        own.find_frames(std::nullopt, to);
    }
    while (own.finder.peek(own.signal))
        own.find_frames(std::nullopt, to);
    own.taken += count;
    own.collect(own.pool.depth(), to);
}

void modem_rx::feed(const sample* samples, size_t count, const listener& to)
{
    push(samples, count, to);
    d_state->collect(0, to);
}

void modem_rx::on_frame_ready(std::function<void()> notify)
{
    d_state->pool.on_finished(std::move(notify));
}

void modem_rx::settle()
{
    d_state->pool.settle();
}

void modem_rx::finish(const listener& to)
{
    state& own = *d_state;
    const int64_t end =
        std::llround(static_cast<double>(own.taken - own.origin) * 2 / own.input.sps);
    const std::vector<sample> silence(
        static_cast<size_t>(frame_finder::trailing_symbols * own.input.sps));
    own.signal.push(silence.data(), silence.size());
    own.find_frames(end, to);
    own.collect(0, to);
    own.signal = front_end(own.input);
    own.finder = frame_finder(own.modes);
    own.origin = own.taken;
}

} // namespace gr::shaping
