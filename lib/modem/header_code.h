// SPDX-License-Identifier: GPL-3.0-or-later
// The header's protection: a CRC-8 inside a terminated convolutional code of rate 1/4, on QPSK.
#pragma once

#include "modem/frame_format.h"

#include <optional>

namespace gr::shaping
{

/// The preamble and the header.
std::array<sample, head_symbols> head_of(header head);

/// The most likely header of header_symbols received ones, if its CRC is right.
std::optional<header> decode_header(view symbols);

} // namespace gr::shaping
