// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/framer.h"

namespace gr::shaping::markers
{
namespace
{

constexpr int64_t search_piece = 1024; // places that are tried at once

// The longest fade through which the place is held is the larger of these.
constexpr int64_t held_frames = 16;
constexpr int64_t held_symbols = 65536;

// A last frame that lacks more symbols than this is dropped.
constexpr int64_t most_cut = 64;

// This many symbols without a marker, beyond ten frames, are worth a message.
constexpr int64_t patience = 100000;

using sequel = frame_evidence::sequel;

} // namespace

framer::framer(const frame_format& format, int64_t start)
    : d_format(format), d_size(static_cast<int64_t>(format.marker.size())),
      d_period(static_cast<int64_t>(format.period())), d_evidence(format),
      d_look_back(std::max<int64_t>(d_period, d_evidence.lead_window()) + d_size),
      d_corrector(format), d_diagnosis(format), d_gap_start(start),
      d_searched(start - std::min<int64_t>(most_missing, d_size / 4)), d_needed_from(start),
      d_listened(start)
{
}

int64_t framer::needed_until() const
{
    if (d_frame)
        return *d_frame + d_period + d_size;
    return d_searched + 2 * d_size;
}

int64_t framer::earliest_marker() const
{
    return needed_from() - std::max(held_frames * d_period, held_symbols) - 2 * d_period;
}

std::optional<framer::block> framer::next(const stream_view& stream, sample* data, float* variances)
{
    while (!d_finished && (stream.is_last || stream.end >= needed_until())) {
        if (d_erasures > 0)
            return give_erasure(data, variances);
        if (d_frame) {
            if (const auto found = give_frame(stream, data, variances))
                return found;
        } else if (!search(stream)) {
            finish(stream);
        }
    }
    return std::nullopt;
}

framer::block framer::give_erasure(sample* data, float* variances)
{
    std::fill_n(data, d_format.length, 0);
    if (variances != nullptr)
        std::fill_n(variances, d_format.length, erased_variance);
    const int64_t start = d_frame.value_or(0) - d_erasures * d_period;
    --d_erasures;
    return {start, false};
}

std::optional<framer::block> framer::give_frame(const stream_view& stream, sample* data,
                                                float* variances)
{
    const int64_t start = d_frame.value_or(0);
    const int64_t present = std::min(stream.end - start, d_period + d_size);
    const bool follows = d_open && start == d_gap_start;
    d_any_frame = true;
    d_needed_from = needed_from();
    d_frame = d_held = d_slipped = d_lead_end = std::nullopt;
    d_heard = 0;
    if (present <= d_size || present < d_period - most_cut) {
        d_diagnosis.cut_short(present);
        d_open = false;
        d_gap_start = d_searched = stream.end;
        return std::nullopt;
    }

    const sample* y = stream.read(start, d_period + d_size, d_symbols);
    const auto closing =
        d_evidence.closing_at(y + d_period, std::max<int64_t>(present - d_period, 0));
    const bool opened = d_evidence.marker().confirms(y, d_size);
    const bool closed = closing.kind != sequel::nothing;
    const received_frame frame{
        y, static_cast<size_t>(present), opened, follows, closing.known, closing.size};
    const bool pilots_fit = d_corrector.correct(frame, data, variances);
    const float noise = d_corrector.noise();
    const bool whole = present >= d_period;
    const bool slipped = whole && !closed && !d_evidence.stops_in_place(y, present, noise);
    const bool has_known = opened || closed || !d_format.pilots.empty();
    const bool aligned = whole && !slipped && pilots_fit && has_known;
    if (!pilots_fit && (closed || !whole))
        d_diagnosis.pilots_do_not_fit();
    if (aligned)
        d_diagnosis.good_block();
    if (slipped) {
        d_diagnosis.slipped_block();
        d_slipped = start;
    }

    d_gap_start = d_listened = start + d_period;
    d_open = closing.kind != sequel::lead;
    d_searched = d_gap_start;
    if (closing.kind == sequel::marker) {
        d_frame = d_gap_start;
    } else if (!closed) {
        d_held = d_gap_start;
        d_searched = start + d_size; // if symbols were lost, the next marker is within this frame
        d_loud = loud_power(noise, mean_power(y, d_period) - noise);
    }
    d_needed_from = std::min(d_searched, stream.end);
    return block{start, aligned, std::exchange(d_gap, gap::none)};
}

// Takes one step. Returns false if the stream has ended and no place is left.
bool framer::search(const stream_view& stream)
{
    // The last places need no room for a better match after them.
    const int64_t room = stream.is_last ? d_size : 2 * d_size;
    int64_t starts = std::min(stream.end - room + 1 - d_searched, search_piece);
    if (d_held) {
        // A marker anywhere within the held frame, or right after it, is better evidence.
        const int64_t before_verdict = *d_held + d_period + 1 - d_searched;
        if (before_verdict <= 0 || starts <= 0) {
            try_held_place(stream);
            return true;
        }
        starts = std::min(starts, before_verdict);
    }
    if (starts <= 0)
        return false;

    word_search& marker = d_evidence.marker();
    const auto count = starts + static_cast<int64_t>(marker.look_ahead());
    const auto found = marker.find(stream.read(d_searched, count, d_symbols), starts);
    d_searched += found ? static_cast<int64_t>(*found) : starts;
    listen_for_lead(stream);
    listen(stream);
    if (found)
        take_marker(stream, d_searched);
    else
        d_needed_from = std::max(d_needed_from, d_searched - d_look_back);
    return true;
}

void framer::listen_for_lead(const stream_view& stream)
{
    if (d_open)
        return;
    const auto window = static_cast<int64_t>(d_evidence.lead_window());
    const int64_t from = d_searched - window;
    if (const auto end = d_evidence.lead_in(stream.read(from, window, d_symbols)))
        d_lead_end = from + static_cast<int64_t>(*end);
}

// Counts the symbols of the gap that may have been frames. Before the first frame, nothing tells
// signal from noise, so all of them count.
void framer::listen(const stream_view& stream)
{
    if (d_any_frame && !d_open)
        return;
    const int64_t before = d_heard;
    for (; d_listened + d_size <= d_searched; d_listened += d_size)
        if (!d_open || mean_power(stream.read(d_listened, d_size, d_symbols), d_size) > d_loud)
            d_heard += d_size;

    const int64_t limit = 10 * d_period + patience;
    if (d_heard / limit == before / limit)
        return;
    const auto window = static_cast<int64_t>(d_evidence.lead_window());
    if (!d_evidence.lead_in(stream.read(d_searched - window, window, d_symbols)))
        d_diagnosis.no_marker(0);
}

void framer::try_held_place(const stream_view& stream)
{
    const int64_t start = d_held.value_or(0);
    const bool in_stream = start + d_period - most_cut <= stream.end && start + d_size < stream.end;
    if (in_stream && holds_frame(stream, start, d_loud, false)) {
        account_for_gap(start, false);
        d_frame = start;
    } else if (in_stream && start - d_gap_start < std::max(held_frames * d_period, held_symbols)) {
        d_held = start + d_period;
    } else {
        d_held = std::nullopt;
    }
}

void framer::take_marker(const stream_view& stream, int64_t position)
{
    d_frame = position;
    if (lead_ends_at(stream, position)) {
        d_open = false;
        return;
    }
    if (d_slipped) {
        d_diagnosis.marker_out_of_place(position - *d_slipped);
        if (std::abs(position - d_gap_start) > most_cut) // whole frames may have gone as well
            d_gap = gap::lost;
    }

    const int64_t earlier = position - d_period;
    const int64_t earliest = d_gap_start - (d_any_frame ? 0 : static_cast<int64_t>(most_missing));
    bool heard = false;
    if (earlier >= earliest) {
        const float loud = d_evidence.loud_beside(stream.read(position, d_size, d_symbols));
        if (holds_frame(stream, earlier, loud, true)) {
            d_frame = earlier;
        } else {
            const sample* y = stream.read(earlier, d_period, d_symbols);
            heard = d_evidence.has_body(y, loud) && mean_power(y, d_period) > loud;
        }
    }
    const int64_t start = d_frame.value_or(position);
    if (d_lead_end && start - *d_lead_end > d_period / 2 && !lead_ends_at(stream, start))
        report_loss(start - *d_lead_end);
    else
        account_for_gap(start, heard);
}

bool framer::lead_ends_at(const stream_view& stream, int64_t position)
{
    const int64_t count = std::clamp<int64_t>(position - d_gap_start, 0, d_size);
    return d_evidence.ends_a_lead(stream.read(position - count, count, d_symbols), count);
}

// Whether a frame begins at `start`, although the search has found no marker there. One weak sign
// is never enough, as noise gives it too often.
bool framer::holds_frame(const stream_view& stream, int64_t start, float loud, bool surely_closed)
{
    const int64_t present = std::min(stream.end - start, d_period + d_size);
    const bool is_lead = lead_ends_at(stream, start + d_period);
    const sample* y = stream.read(start, d_period + d_size, d_symbols);
    if (pilots_are_present(d_format, y))
        return true;
    if (is_lead)
        return false;

    const int64_t after = std::max<int64_t>(present - d_period, 0);
    const bool closed = d_evidence.closing_at(y + d_period, after).kind != sequel::nothing;
    const bool follows = d_open && start == d_gap_start;
    if (closed && d_evidence.marker().confirms(y, d_size))
        return true;
    if (closed && follows)
        return d_evidence.has_body(y, loud);
    if (!d_evidence.lacks_only_marker(y, loud))
        return false;
    if (surely_closed)
        return true;
    return follows && (after == 0 || d_evidence.stops_in_place(y, present, d_corrector.noise()));
}

// Whether the gap before `start`, in a stream that is open, had a signal for a good part of a
// frame.
bool framer::has_heard_frames(int64_t start) const
{
    const int64_t heard = d_heard - std::max<int64_t>(d_listened - start, 0);
    return d_open && heard >= std::max(d_size, d_period / 4);
}

// A frame begins at `start`. With `heard`, there was a signal for a frame's time before it.
void framer::account_for_gap(int64_t start, bool heard)
{
    const int64_t symbols = start - d_gap_start;
    if (symbols <= 0)
        return;
    const bool in_step = d_open && symbols % d_period == 0;
    if (in_step && d_held && !d_format.pilots.empty()) {
        d_erasures = symbols / d_period;
    } else if (in_step || heard || has_heard_frames(start)) {
        report_loss(symbols);
    } else {
        d_gap = std::max(d_gap, gap::unknown);
        d_skipped += d_any_frame ? 0 : symbols;
    }
}

void framer::report_loss(int64_t symbols)
{
    d_diagnosis.lost(symbols);
    d_gap = gap::lost;
}

void framer::finish(const stream_view& stream)
{
    const int64_t rest = stream.end - d_gap_start;
    if (!d_any_frame && rest > 0)
        d_diagnosis.no_marker(rest);
    else if (has_heard_frames(stream.end))
        d_diagnosis.lost(rest);
    d_diagnosis.stream_ended();
    d_needed_from = stream.end;
    d_finished = true;
}

} // namespace gr::shaping::markers
