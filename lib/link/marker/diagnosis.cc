// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/diagnosis.h"

namespace gr::shaping::markers
{
namespace
{

const char* const timing_advice =
    "the symbol timing: Find Marker takes one sample a symbol, and Symbol Sync needs the Gardner "
    "detector, as its default, Mueller and Muller, fails on shaped symbols";

} // namespace

std::string diagnosis::own_settings() const
{
    return "length=" + std::to_string(d_format.length) +
           " and pilots=" + std::to_string(d_format.spacing);
}

// What a sender may have whose markers are this far apart.
std::string diagnosis::settings_for(uint64_t distance) const
{
    const uint64_t body = distance - d_format.marker.size();
    if (body == d_format.length)
        return "pilots=0";
    if (body > d_format.length) {
        const uint64_t pilots = body - d_format.length;
        const uint64_t spacing = (d_format.length - 1) / pilots + 1;
        if (pilot_count(d_format.length, spacing) == pilots)
            return "pilots=" + std::to_string(spacing) + ", or another length";
    }
    return "another length";
}

void diagnosis::marker_out_of_place(uint64_t distance)
{
    const bool repeated = distance == std::exchange(d_distance, distance);
    if (!repeated || d_good > 0 || std::exchange(d_advised_on_settings, true))
        return;
    d_notices.push_back({"mismatch",
                         "markers are " + std::to_string(distance) + " symbols apart, but " +
                             own_settings() + " make " + std::to_string(d_format.period()) +
                             "; Add Marker seems to have " + settings_for(distance) +
                             ". Give both ends the same length and pilots",
                         0});
}

void diagnosis::pilots_do_not_fit()
{
    if (d_good > 0 || std::exchange(d_advised_on_settings, true))
        return;
    d_notices.push_back(
        {"mismatch",
         "a marker is found, but not the pilots after it; check that Add Marker also "
         "has " +
             own_settings() + ", and " + timing_advice,
         0});
}

void diagnosis::lost(uint64_t symbols)
{
    d_notices.push_back(
        {"lost",
         std::to_string(symbols) +
             " symbols without a marker were dropped; pilots carry frames through a "
             "fade, and a lead gives a clock synchroniser time to settle",
         symbols});
    count_trouble(std::max<uint64_t>(symbols / d_format.period(), 1));
}

void diagnosis::cut_short(uint64_t symbols)
{
    d_notices.push_back({"incomplete",
                         "the stream ended within a frame: " + std::to_string(symbols) + " of " +
                             std::to_string(d_format.period()) +
                             " symbols were dropped. If filters keep the stream's end, give Add "
                             "Marker a lead; both ends need the same length and pilots",
                         symbols});
}

void diagnosis::no_marker(uint64_t dropped)
{
    if (std::exchange(d_advised_on_markers, true) && dropped == 0)
        return;
    d_notices.push_back(
        {"unaligned",
         std::string("no marker is found; check that both ends have the same constellation, and ") +
             timing_advice,
         dropped});
}

void diagnosis::count_trouble(uint64_t frames)
{
    constexpr uint64_t enough_to_judge = 8;
    d_trouble += frames;
    if (d_trouble >= enough_to_judge)
        advise_on_few_markers();
}

// One slip among good frames says nothing of the settings.
void diagnosis::stream_ended()
{
    if (d_trouble > 1 || d_trouble >= d_good)
        advise_on_few_markers();
}

void diagnosis::advise_on_few_markers()
{
    const bool mostly_good = 10 * d_trouble <= d_good;
    if (mostly_good || d_advised_on_settings || std::exchange(d_advised_on_markers, true))
        return;
    d_notices.push_back(
        {"few_markers",
         "markers are often missing from their place; check that Add Marker also has " +
             own_settings() + ", and " + timing_advice,
         0});
}

} // namespace gr::shaping::markers
