// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/frame_job.h"

namespace gr::shaping
{

/// Cuts the front end's samples into frames. It never waits for a frame to be decoded.
///
/// If a frame has a successor right at its end, no samples were dropped within it, and the search
/// skips it. Otherwise it goes on from the frame's header, and so it does where the power rises
/// within a frame, as when a stronger one overlaps it.
class frame_finder
{
public:
    /// The modes must outlive it.
    explicit frame_finder(const std::vector<mode>& modes) : d_modes(&modes) {}

    /// Fills in the next frame, or returns false if that needs more samples. Once the stream has
    /// ended, `stream_end` is its last position, and the front end has `trailing_symbols` more.
    bool next(const front_end& signal, std::optional<int64_t> stream_end, frame_job& job);

    /// Once next() has returned false: looks for a header in the samples that are too few for a
    /// whole search, so that a short burst need not wait for more. True if next() may go on.
    bool peek(const front_end& signal);

    static constexpr size_t trailing_symbols = detector::stretch + 2 * prefix_symbols;

    /// No earlier position will be read again.
    int64_t oldest_needed() const { return d_position - front_end::lead; }

private:
    enum class state {
        searching,          ///< no frame is left to find before d_position
        awaiting_samples,   ///< of d_frame, which starts at d_position
        awaiting_successor, ///< of d_frame, which has gone out
    };

    bool search(const front_end& signal);
    bool hand_out(const front_end& signal, std::optional<int64_t> stream_end, frame_job& job);
    bool follow(const front_end& signal);
    void begin(const detection& found);
    void search_within();

    const std::vector<mode>* d_modes;
    detector d_detector;
    state d_state = state::searching;
    int64_t d_position = 0;
    detection d_frame{};
    const mode* d_mode = nullptr; // of d_frame
    size_t d_symbols = 0;         // of d_frame
    int64_t d_peeked = 0;         // symbols from d_position on
    bool d_overlapped = false;    // d_frame may be
    int64_t d_likely = -1;        // where the last successor was expected; only ever compared
};

} // namespace gr::shaping
