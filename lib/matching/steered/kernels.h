// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "matching/steered/lane.h"

namespace gr::shaping
{

/// Steers up to max_lanes lanes in step through that many words each, which leaves their endings.
void write_words(const ladder& codes, lane_writer* lanes, size_t count, size_t words);
void read_words(const ladder& codes, lane_reader* lanes, size_t count, size_t words);

} // namespace gr::shaping
