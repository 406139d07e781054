// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/split_iq.h"

#include <gnuradio/shaping/ofdm.h>

namespace gr::shaping
{

/// Those of data and of pilots, rising.
std::vector<size_t> used_carriers(const ofdm_grid& grid);

/// Whether it can be divided by.
inline bool is_symbol(sample value)
{
    return std::norm(value) > 1e-6F && std::norm(value) < 1e6F;
}

/// Whether the word has a symbol on each of these carriers.
bool covers(const ofdm_grid::row& word, const std::vector<size_t>& carriers);

/// All carriers of a row after the sync words. Without `data` it has only its pilots.
ofdm_grid::row allocated(const ofdm_grid& grid, size_t row, const sample* data);

inline sample turn(double radians)
{
    return std::polar(1.0F, static_cast<float>(radians - two_pi * std::rint(radians / two_pi)));
}

} // namespace gr::shaping
