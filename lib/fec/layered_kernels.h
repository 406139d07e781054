// SPDX-License-Identifier: GPL-3.0-or-later
// The vector work of the layered decoder. A belief is negative for 1, so that a check's parity is
// the XOR of its sign bits.
#pragma once

#include "fec/layered.h"

namespace gr::shaping
{

using lane_counts = std::array<uint32_t, layered_decoder::width>;

/// Ratios, times `gain`, to channel values.
void quantise_ratios(const float* llr, float gain, size_t count, int8_t* values);

/// Those of the slots in `wanted` in which a check fails or a bit is undecided.
layered_decoder::lane_set unsolved_slots(const layered_decoder& code, int8_t* beliefs,
                                         layered_decoder::lane_set wanted);

/// Updates every check. The slots in `fresh` hold new frames, whose messages count as 0. Returns
/// for each lane how many checks failed before their update.
lane_counts iterate_layers(const layered_decoder& code, int8_t* beliefs, int8_t* messages,
                           layered_decoder::lane_set fresh);

} // namespace gr::shaping
