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

/// Fits a constant clock offset and phase to a whole frame, within half a symbol of time 0 and
/// 200 ppm, by the signal's spectral line at the symbol rate (Oerder and Meyr).
///
/// That line comes from the two edges of the band, which carry the same data. So two short filters
/// pick out the edges, and the phase of one times the other's conjugate is the timing (Godard's
/// band-edge form). It is summed over short pieces, and the clock offset is the frequency
/// at which those sums add up best.
///
/// This needs no known symbols and does not mind shaping. With echoes it is also the timing at
/// which the band edges add up, so an equaliser at the symbol rate loses next to nothing.
/// The window must be free of a carrier offset.
timing find_timing(sample_window& frame, size_t symbols, iq_buffer& scratch);

} // namespace gr::shaping
