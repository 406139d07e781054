// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/evidence.h"

#include "link/marker/word.h"

namespace gr::shaping::markers
{

float loud_power(float noise, float signal)
{
    return std::max(noise + 0.3F * signal, 1.6F * noise);
}

frame_evidence::frame_evidence(const frame_format& format)
    : d_format(format), d_marker(format.marker)
{
    if (format.lead.empty())
        return;
    const size_t size = format.marker.size();
    d_start_word.emplace(std::vector<sample>(format.lead.end() - size, format.lead.end()));
    d_end_word.emplace(std::vector<sample>(format.lead.begin(), format.lead.begin() + size));
}

frame_evidence::closing frame_evidence::closing_at(const sample* y, size_t count) const
{
    if (d_marker.confirms(y, count))
        return {sequel::marker, d_marker.word().data(), count};
    if (d_end_word)
        if (const size_t part = d_end_word->beginning_in(y, count); part > 0)
            return {sequel::lead, d_end_word->word().data(), part};
    return {sequel::nothing, nullptr, 0};
}

bool frame_evidence::ends_a_lead(const sample* y, size_t count) const
{
    return d_start_word && d_start_word->ends(y, count);
}

std::optional<size_t> frame_evidence::lead_in(const sample* y)
{
    const auto found = d_start_word ? d_start_word->find(y, d_format.lead.size()) : std::nullopt;
    return found ? std::optional(*found + d_start_word->word().size()) : std::nullopt;
}

bool frame_evidence::stops_in_place(const sample* y, size_t present, float noise) const
{
    // Fewer symbols before the stream's end may be a filter's tail or a short lead.
    constexpr size_t enough_to_judge = 24;
    const size_t period = d_format.period();
    const size_t size = d_format.marker.size();
    const float signal = mean_power(y, period) - noise;
    const size_t after = present - period;
    if (after >= enough_to_judge && mean_power(y + period, after) > noise + signal / 2)
        return false;
    return after < size || mean_power(y + period - size, size) > noise + signal / 8;
}

float frame_evidence::loud_beside(const sample* y) const
{
    const word_fit fit = fit_word(y, 0, d_format.marker.data(), d_format.marker.size());
    return loud_power(fit.residual / fit.freedom, std::norm(fit.gain) * fit.energy / fit.freedom);
}

bool frame_evidence::has_body(const sample* y, float loud) const
{
    const size_t half = (d_format.body() + 1) / 2;
    return mean_power(y + d_format.marker.size(), half) > loud &&
           mean_power(y + d_format.period() - half, half) > loud;
}

bool frame_evidence::lacks_only_marker(const sample* y, float loud) const
{
    const size_t size = d_format.marker.size();
    if (d_format.body() < 2 * size) // too little to tell from a filter's transient
        return false;
    return has_body(y, loud) && mean_power(y, size) < loud && mean_power(y + size, size) > loud;
}

} // namespace gr::shaping::markers
