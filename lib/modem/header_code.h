// SPDX-License-Identifier: GPL-3.0-or-later
// The header's protection: a CRC-8 inside a terminated convolutional code of rate 1/4, on QPSK.
#pragma once

#include "modem/frame_format.h"

#include <optional>

namespace gr::shaping
{

/// The preamble and the header.
std::array<sample, prefix_symbols> prefix_of(frame_header header);

/// The most likely header of header_symbols received ones, if its CRC is right.
std::optional<frame_header> decode_header(iq_view symbols);

} // namespace gr::shaping
