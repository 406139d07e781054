// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/steered/lane.h"

namespace gr::shaping
{

constexpr size_t max_lanes = 4;

/// That many words in each lane, from its code. `words` is a power of two.
void write_words(const ladder& codes, lane_writer* lanes, size_t count, size_t words);
void read_words(const ladder& codes, lane_reader* lanes, size_t count, size_t words);

} // namespace gr::shaping
