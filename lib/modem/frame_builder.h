// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_format.h"

namespace gr::shaping
{

class frame_builder
{
public:
    /// Writes a frame's symbols, times `gain`. It spoils `bytes`, which are its fragments.
    void build(mode& used, frame_header header, std::vector<uint8_t>& bytes, float gain,
               iq_view frame);

    /// The last frame's data symbols.
    const std::vector<sample>& data() const { return d_data; }

private:
    std::vector<uint8_t> d_bits;
    std::vector<sample> d_data;
};

/// Idle frames with at least that many symbols, on which a mode's signal is measured.
std::vector<sample> idle_frames(mode used, size_t symbols);

} // namespace gr::shaping
