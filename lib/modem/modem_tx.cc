// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/modem.h>

#include "dsp/pulse.h"
#include "modem/header_code.h"
#include "modem/packets.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace gr::shaping
{

// The last pulses, and silence for as far as a receiver's filters look past a frame.
constexpr size_t tail_symbols = 96;

struct modem_tx::state {
    state(std::vector<mode> all, sampling samples, float amplitude)
        : modes(std::move(all)), shaper(samples.sps, samples.offset, amplitude)
    {
    }

    std::vector<mode> modes;
    mode* current = nullptr;
    pulse_shaper shaper;
    packet_splitter packets;
    uint16_t counter = 0;
    bool in_burst = false;
    std::vector<uint8_t> bytes;
    std::vector<uint8_t> bits;
    std::vector<sample> data;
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
    d_state->current = &*found;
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
    link& coding = own.current->coding;
    const frame_layout layout(*own.current);
    const frame_header header{format_version, own.current->id, own.counter++};
    own.packets.fill(layout.bytes, own.bytes, note);
    own.bits.resize(coding.payload_bits());
    add_crc_and_scramble(header, own.bytes, own.bits);
    own.data.resize(coding.symbols());
    coding.modulate(own.bits.data(), own.data.data());

    const iq_view frame = own.shaper.prepare(layout.symbols());
    const auto known = prefix_of(header);
    for (size_t i = 0; i < prefix_symbols; ++i)
        frame.set(i, known[i]);
    for (size_t group = 0; group < layout.pilots; ++group) {
        const iq_view to = frame + layout.group_start(group);
        for (size_t i = 0; i < layout.spacing; ++i)
            to.set(i, own.data[group * layout.spacing + i]);
        to.set(layout.spacing, pilot(header.counter, group));
    }
    const sample rotation = frame_rotation(header.counter);
    for (size_t i = 0; i < layout.symbols(); ++i) {
        const float re = frame.re[i];
        frame.re[i] = re * rotation.real() - frame.im[i] * rotation.imag();
        frame.im[i] = re * rotation.imag() + frame.im[i] * rotation.real();
    }
    own.shaper.write(layout.symbols(), samples);
    own.in_burst = true;
}

void modem_tx::write_tail(std::vector<sample>& samples)
{
    if (!std::exchange(d_state->in_burst, false))
        return;
    const iq_view silence = d_state->shaper.prepare(tail_symbols);
    std::fill_n(silence.re, tail_symbols, 0);
    std::fill_n(silence.im, tail_symbols, 0);
    d_state->shaper.write(tail_symbols, samples);
}

} // namespace gr::shaping
