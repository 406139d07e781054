// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/marker/corrector.h"
#include "link/marker/diagnosis.h"
#include "link/marker/evidence.h"
#include "link/marker/stream_view.h"

namespace gr::shaping::markers
{

/// Cuts a stream into frames. It keeps positions only: the symbols stay with the caller.
///
/// While each frame is followed by a marker, it goes from one to the next. Otherwise it searches,
/// and looks one frame back from a marker that it finds. Unless a closing lead has ended the
/// stream, it also holds its place for a while, and takes a frame there on other evidence than its
/// marker. It never gives a block on trust: those of a deep fade go out, as erasures, only once the
/// signal has come back in its place.
class framer
{
public:
    /// Between a block and the one before, or the stream's start.
    enum class gap { none, unknown, lost };

    struct block {
        int64_t marker; ///< the position of its marker's first symbol, which may have been cut off
        bool aligned;
        gap before = gap::none;
    };

    /// `format` must outlive it. The stream begins at the position `start`.
    framer(const frame_format& format, int64_t start);

    /// Writes the next block, and its noise variances unless that is null. Without one, it needs
    /// more symbols, or has dealt with the stream's end.
    std::optional<block> next(const stream_view& stream, sample* data, float* variances);

    /// The next call needs the symbols between these positions, at most most_needed() of them.
    int64_t needed_from() const { return std::max(d_needed_from, d_frame.value_or(0)); }
    int64_t needed_until() const;
    /// No block that is still to come has its marker before this.
    int64_t earliest_marker() const;
    int64_t most_needed() const { return d_look_back + 3 * d_size; }

    std::vector<notice> take_notices() { return d_diagnosis.take_notices(); }

    /// Symbols before the first block that are no fault, such as noise.
    uint64_t take_skipped() { return std::exchange(d_skipped, 0); }

private:
    block give_erasure(sample* data, float* variances);
    std::optional<block> give_frame(const stream_view& stream, sample* data, float* variances);

    bool search(const stream_view& stream);
    void listen_for_lead(const stream_view& stream);
    void listen(const stream_view& stream);
    void try_held_place(const stream_view& stream);
    void take_marker(const stream_view& stream, int64_t position);
    bool holds_frame(const stream_view& stream, int64_t start, float loud, bool surely_closed);
    bool lead_ends_at(const stream_view& stream, int64_t position);
    void account_for_gap(int64_t start, bool heard);
    void report_loss(int64_t symbols);
    bool has_heard_frames(int64_t start) const;
    void finish(const stream_view& stream);

    const frame_format& d_format;
    const int64_t d_size; // of the marker
    const int64_t d_period;
    frame_evidence d_evidence;
    const int64_t d_look_back;
    frame_corrector d_corrector;
    diagnosis d_diagnosis;
    std::vector<sample> d_symbols; // a copy of those being looked at

    std::optional<int64_t> d_frame;    // where the next frame is known to begin
    int64_t d_erasures = 0;            // blocks that go out before it
    std::optional<int64_t> d_held;     // where one may begin, in step with the last
    std::optional<int64_t> d_slipped;  // the last frame's start, if nothing followed it in place
    std::optional<int64_t> d_lead_end; // where the first frame was due, by the last lead heard
    gap d_gap = gap::none;             // before the next frame
    int64_t d_gap_start;               // the last frame's end, or the stream's start
    int64_t d_searched;                // the first place not yet tried for a marker
    int64_t d_needed_from;
    bool d_any_frame = false;
    bool d_open = false; // frames have come, and no closing lead
    bool d_finished = false;

    float d_loud = 0;    // the least power that counts as the last frame's signal
    int64_t d_listened;  // up to here the gap's power has been measured
    int64_t d_heard = 0; // symbols of the gap that may have been frames
    uint64_t d_skipped = 0;
};

} // namespace gr::shaping::markers
