// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/marker/format.h"
#include "link/marker/search.h"

namespace gr::shaping::markers
{

/// The words that can lie at a frame's edges, and what they say of the frame.
class frame_evidence
{
public:
    enum class sequel { nothing, marker, lead };

    /// What follows a frame.
    struct closing {
        sequel kind;
        const sample* known;
        size_t size;
    };

    /// `format` must outlive it.
    explicit frame_evidence(const frame_format& format);

    word_search& marker() { return d_marker; }

    /// `y` is the first of `count` symbols after a frame, at most a marker's length.
    closing closing_at(const sample* y, size_t count) const;

    /// Whether `count` symbols, at most a marker's length, end as an opening lead does.
    bool ends_a_lead(const sample* y, size_t count) const;

    /// If these symbols hold a lead, where a period of it ends. It takes lead_window() of them.
    std::optional<size_t> lead_in(const sample* y);
    size_t lead_window() const { return d_format.lead.size() + d_marker.look_ahead(); }

    /// Whether the signal stops where the frame at y does, of which `present` symbols came.
    bool stops_in_place(const sample* y, size_t present, float noise) const;

    /// The least power that is surely more than noise, judged by the marker at y.
    float loud_beside(const sample* y) const;

    /// Whether the frame at y has a signal all through its body.
    bool has_body(const sample* y, float loud) const;

    /// Whether it also has none in its marker's place.
    bool lacks_only_marker(const sample* y, float loud) const;

private:
    const frame_format& d_format;
    word_search d_marker;
    std::optional<word_search> d_start_word; // the last symbols of the opening lead
    std::optional<word_search> d_end_word;   // the first of the closing one
};

/// The least power that is surely more than noise, in a stream with this signal power.
float loud_power(float noise, float signal);

} // namespace gr::shaping::markers
