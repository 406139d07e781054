// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/sample_window.h"

namespace gr::shaping
{

/// Symbol k lies at time first + k * (1 + clock).
struct timing {
    double first;
    double clock;
};

/// Finds where the matched filter's output has the most energy, as one line through a whole frame,
/// within half a symbol of time 0 and 200 ppm.
///
/// This needs no known symbols and does not mind shaping. With echoes it is also the timing at
/// which the band edges add up, so an equaliser at the symbol rate loses next to nothing.
timing find_timing(sample_window& frame, size_t symbols, iq_buffer& scratch);

} // namespace gr::shaping
