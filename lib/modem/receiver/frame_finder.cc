// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_finder.h"

#include "modem/fitted_frames.h"

#include <algorithm>

namespace gr::shaping
{
namespace
{

// A frame that can be decoded on top of another at least doubles the power.
bool power_rises(sample_window& frame)
{
    constexpr size_t piece = 256;
    const float first = measure(frame.half(0) + sample_window::margin, piece).energy;
    for (size_t at = sample_window::margin + piece; at + piece <= frame.size(); at += piece)
        if (measure(frame.half(0) + at, piece).energy > 2 * first)
            return true;
    return false;
}

} // namespace

bool frame_finder::next(const front_end& signal, std::optional<int64_t> stream_end, frame_job& job)
{
    for (;;) {
        switch (d_state) {
        case state::searching:
            if (!search(signal))
                return false;
            break;
        case state::awaiting_samples:
            return hand_out(signal, stream_end, job);
        case state::awaiting_successor:
            if (follow(signal))
                break;
            if (!stream_end)
                return false;
            search_within();
        }
    }
}

void frame_finder::begin(const detection& found)
{
    const auto used = std::find_if(d_modes->begin(), d_modes->end(),
                                   [&](const mode& each) { return each.id == found.header.mode; });
    const auto layout = used != d_modes->end() ? layout_of(found.header, *used) : std::nullopt;
    d_mode = layout ? &*used : nullptr;
    d_symbols = layout ? layout->symbols() : prefix_symbols;
    d_frame = found;
    d_position = found.start;
    d_state = state::awaiting_samples;
}

void frame_finder::search_within()
{
    d_position = d_frame.start + 2 * int64_t{prefix_symbols};
    d_peeked = 0;
    d_state = state::searching;
}

bool frame_finder::search(const front_end& signal)
{
    if (signal.end() < sample_window::needs(d_position, detector::stretch + prefix_symbols))
        return false;
    if (const auto found = d_detector.search(signal, d_position, detector::stretch, d_likely))
        begin(*found);
    else
        d_position += 2 * int64_t{detector::stretch};
    d_peeked = 0;
    return true;
}

bool frame_finder::peek(const front_end& signal)
{
    constexpr int64_t least = 16; // symbols; the shortest frame has twice as many after its header
    const int64_t from = d_position + 2 * d_peeked;
    const int64_t symbols = (signal.end() - sample_window::needs(from, prefix_symbols)) / 2;
    if (d_state != state::searching || symbols < least)
        return false;
    d_peeked += symbols;
    const auto found = d_detector.search(signal, from, symbols, d_likely);
    if (found)
        begin(*found);
    return found.has_value();
}

bool frame_finder::hand_out(const front_end& signal, std::optional<int64_t> stream_end,
                            frame_job& job)
{
    const size_t symbols = job.symbols = d_symbols;
    const bool complete = signal.end() >= sample_window::needs(d_frame.start, symbols);
    if (!complete && !stream_end && d_mode != nullptr)
        return false;
    const int64_t end = d_frame.start + 2 * static_cast<int64_t>(symbols);
    job.found = d_frame;
    job.used = d_mode;
    job.has_samples = complete && d_mode != nullptr;
    job.cut_short = stream_end && *stream_end < end;
    job.report.clipped = signal.clipped(d_frame.start, std::min(end, stream_end.value_or(end)));
    if (job.has_samples) {
        job.window.load(signal, d_frame.start, symbols);
        d_overlapped = power_rises(job.window);
        d_state = state::awaiting_successor;
    } else {
        search_within();
    }
    return true;
}

bool frame_finder::follow(const front_end& signal)
{
    const auto length = 2 * static_cast<int64_t>(d_symbols);
    const int64_t spread = std::min<int64_t>(2 + length / 5000, 30); // 200 ppm
    if (signal.end() < sample_window::needs(d_frame.start + length + spread, prefix_symbols))
        return false;
    d_likely = d_detector.locate(signal, d_frame.start + length, spread, d_frame.frequency);
    const auto found = d_overlapped ? std::nullopt : d_detector.examine(signal, d_likely);
    if (found)
        begin(*found);
    else
        search_within();
    return true;
}

} // namespace gr::shaping
