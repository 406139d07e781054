// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_builder.h"

#include "modem/header_code.h"

namespace gr::shaping
{

void frame_builder::build(mode& used, frame_header header, std::vector<uint8_t>& bytes, float gain,
                          iq_view frame)
{
    const frame_layout layout(used);
    const uint16_t counter = header.counter;
    d_bits.resize(used.coding.payload_bits());
    add_crc_and_scramble(header, bytes, d_bits);
    d_data.resize(used.coding.symbols());
    used.coding.modulate(d_bits.data(), d_data.data());
    if (used.spins)
        spin(counter, d_data.data(), d_data.size());

    const auto known = prefix_of(header);
    for (size_t i = 0; i < prefix_symbols; ++i)
        frame.set(i, known[i]);
    for (size_t group = 0; group < layout.pilots; ++group) {
        const iq_view to = frame + layout.group_start(group);
        for (size_t i = 0; i < layout.spacing; ++i)
            to.set(i, d_data[group * layout.spacing + i]);
        to.set(layout.spacing, pilot(counter, group));
    }
    const sample rotation = gain * frame_rotation(counter);
    for (size_t i = 0; i < layout.symbols(); ++i) {
        const float re = frame.re[i];
        frame.re[i] = re * rotation.real() - frame.im[i] * rotation.imag();
        frame.im[i] = re * rotation.imag() + frame.im[i] * rotation.real();
    }
}

std::vector<sample> idle_frames(mode used, size_t symbols)
{
    const frame_layout layout(used);
    frame_builder builder;
    iq_buffer buffer;
    const iq_view frame = buffer.resize(layout.symbols());
    std::vector<sample> all;
    for (uint16_t counter = 0; all.size() < symbols; ++counter) {
        std::vector<uint8_t> bytes(layout.bytes);
        builder.build(used, {format_version, used.id, counter}, bytes, 1, frame);
        for (size_t i = 0; i < layout.symbols(); ++i)
            all.push_back(frame[i]);
    }
    return all;
}

} // namespace gr::shaping
