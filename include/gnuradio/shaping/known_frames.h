// SPDX-License-Identifier: GPL-3.0-or-later
// Frames whose data a receiver knows without decoding them.
#pragma once

#include <gnuradio/shaping/modem.h>

namespace gr::shaping
{

/// The data symbols of a frame that holds nothing but `note`, as frame_report::symbols would have
/// them without noise. Throws std::invalid_argument if the note does not fit.
SHAPING_API std::vector<std::complex<float>> data_symbols(mode used, uint16_t counter,
                                                          const std::vector<uint8_t>& note);

} // namespace gr::shaping
