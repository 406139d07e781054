// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/modem.h>

#include "dsp/peak_reduction.h"
#include "modem/fitted_frames.h"
#include "modem/frame_builder.h"
#include "modem/packets.h"
#include "random.h"

#include <gnuradio/shaping/peaks.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

namespace gr::shaping
{

// The last pulses, and silence for as far as a receiver's filters look past a frame.
constexpr size_t tail_symbols = 96;

namespace
{

bool reduces(const mode& used)
{
    return std::isfinite(used.peak_limit_db);
}

// A reduced signal's peaks are frequent, and so quick to measure.
signal_power power_in(const mode& used)
{
    return power_of(idle_frames(used, reduces(used) ? 40000 : 400000), used.peak_limit_db);
}

} // namespace

double peak_to_average(const mode& used)
{
    check_modes({used});
    const signal_power power = power_in(used);
    return power.peak / power.mean;
}

struct modem_tx::state {
    state(std::vector<mode> all, sampling samples, float amplitude)
        : modes(std::move(all)), output(samples), amplitude(amplitude),
          shaper(samples.sps, samples.offset, amplitude)
    {
    }

    // What the current mode's symbols are multiplied by, in the shaper that it takes.
    float gain()
    {
        if (peak == 0 && !reduces(*current))
            return 1;
        auto found = powers.find(current);
        if (found == powers.end())
            found = powers.emplace(current, power_in(*current)).first;
        const double size = peak > 0 ? peak / std::sqrt(found->second.peak)
                                     : amplitude / std::sqrt(found->second.mean);
        return static_cast<float>(reduces(*current) ? size : size / amplitude);
    }

    iq_view prepare(size_t count)
    {
        return level > 0 ? reducer->prepare(count) : shaper.prepare(count);
    }

    void write(size_t count, std::vector<sample>& samples)
    {
        level > 0 ? reducer->write(count, level, samples) : shaper.write(count, samples);
    }

    std::vector<mode> modes;
    mode* current = nullptr;
    const sampling output;
    const float amplitude;
    float peak = 0;
    std::map<const mode*, signal_power> powers;

    pulse_shaper shaper;
    std::optional<reducing_shaper> reducer;
    float last_gain = 1;
    float level = 0; // that the last frame was reduced to, or 0

    std::optional<size_t> least_fitted; // symbols; none if frames are not fitted
    frame_kinds<mode> fitted_modes;

    packet_splitter packets;
    frame_builder builder;
    uint16_t counter = 0;
    uint64_t fillers = 0;
    bool in_burst = false;
    std::vector<uint8_t> bytes;
};

modem_tx::modem_tx(std::vector<mode> modes, const std::string& mode_name, size_t sps,
                   float amplitude)
    : modem_tx(std::move(modes), mode_name, sampling(static_cast<double>(sps)), amplitude)
{
}

modem_tx::modem_tx(std::vector<mode> modes, const std::string& mode_name, sampling samples,
                   float amplitude)
{
    check_modes(modes);
    check_sampling(samples, (1 + roll_off) / 2);
    if (!(amplitude > 0 && amplitude <= 1))
        throw std::invalid_argument("amplitude must be above 0 and at most 1, such as 0.3");
    d_state = std::make_unique<state>(std::move(modes), samples, amplitude);
    set_mode(mode_name);
}

modem_tx::modem_tx(modem_tx&& other) noexcept = default;
modem_tx::~modem_tx() = default;

void modem_tx::set_mode(const std::string& name)
{
    auto& modes = d_state->modes;
    const auto found =
        std::find_if(modes.begin(), modes.end(), [&](const mode& m) { return m.name == name; });
    if (found == modes.end())
        throw std::invalid_argument("mode '" + name.substr(0, 40) +
                                    "' is unknown; use one that "
                                    "'gr_shaping modes' lists, such as qam64-4.0");
    if (reduces(*found))
        check_sampling(d_state->output, peak_canceller::half_width);
    d_state->current = &*found;
    d_state->gain(); // now, and not while the samples are due
}

void modem_tx::set_peak(float size)
{
    if (!(size > 0 && size <= 1))
        throw std::invalid_argument("peak must be above 0 and at most 1, such as 0.9");
    d_state->peak = size;
    d_state->gain();
}

void modem_tx::set_fit(bool fit, size_t least_symbols)
{
    for (const mode& each : d_state->modes)
        if (fit && !each.fitting)
            throw std::invalid_argument("mode " + each.name + " has no parts for fitted frames");
    d_state->least_fitted = fit ? std::optional(least_symbols) : std::nullopt;
}

void modem_tx::send(const uint8_t* data, size_t size)
{
    d_state->packets.push(data, size);
}

size_t modem_tx::queued() const
{
    return d_state->packets.queued();
}

size_t modem_tx::queued_packets() const
{
    return d_state->packets.count();
}

size_t modem_tx::packet_bytes(size_t note_bytes) const
{
    return packet_splitter::room(frame_layout(*d_state->current).bytes, note_bytes);
}

bool modem_tx::fills_frame() const
{
    return queued() >= frame_layout(*d_state->current).bytes;
}

void modem_tx::write_frame(std::vector<sample>& samples)
{
    write_frame(samples, {});
}

void modem_tx::write_frame(std::vector<sample>& samples, const std::vector<uint8_t>& note)
{
    if (note.size() > UINT8_MAX || packet_bytes(note.size()) == 0)
        throw std::invalid_argument(
            "a note must leave room in its frame, and have at most 255 bytes");
    state& own = *d_state;
    if (reduces(*own.current) != (own.level > 0)) // the two shapers differ in delay
        write_tail(samples);
    if (reduces(*own.current) && !own.reducer)
        own.reducer.emplace(own.output.sps, own.output.offset);
    own.last_gain = own.gain();
    own.level =
        reduces(*own.current)
            ? own.last_gain * static_cast<float>(std::pow(10, own.current->peak_limit_db / 20))
            : 0;
    const uint16_t counter = own.counter++;
    const auto size =
        own.least_fitted
            ? fitted_size::pick(*own.current, own.packets.needed(note.size()), *own.least_fitted)
            : std::nullopt;
    const frame_header header = size ? size->header(own.current->id, counter)
                                     : frame_header{format_version, own.current->id, counter};
    mode& used = size ? own.fitted_modes(header, *own.current) : *own.current;
    const frame_layout layout(used);
    own.packets.fill(layout.bytes - (size ? fitted_size::counter_bytes : 0), own.bytes, note);
    if (size)
        own.bytes.insert(own.bytes.begin(),
                         {static_cast<uint8_t>(counter >> 8), static_cast<uint8_t>(counter)});
    own.builder.build(used, header, own.bytes, own.last_gain, own.prepare(layout.symbols()));
    own.write(layout.symbols(), samples);
    own.in_burst = true;
}

void modem_tx::write_filler(std::vector<sample>& samples, size_t symbols)
{
    state& own = *d_state;
    const std::vector<sample>& data = own.builder.data();
    if (data.empty())
        throw std::invalid_argument("filler must follow a frame");
    const iq_view filler = own.prepare(symbols);
    for (size_t i = 0; i < symbols; ++i)
        filler.set(i, own.last_gain * data[splitmix(0, own.fillers++) % data.size()]);
    own.write(symbols, samples);
    own.in_burst = true;
}

void modem_tx::write_tail(std::vector<sample>& samples)
{
    state& own = *d_state;
    if (!std::exchange(own.in_burst, false))
        return;
    const size_t count = tail_symbols + (own.level > 0 ? own.reducer->delay() : 0);
    clear(own.prepare(count), count);
    own.write(count, samples);
}

} // namespace gr::shaping
