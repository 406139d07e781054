// SPDX-License-Identifier: GPL-3.0-or-later
// Where things lie in an OFDM frame. docs/definitions/ofdm.md defines the signal.
#pragma once

#include <gnuradio/shaping/link.h>

namespace gr::shaping
{

/// The parameters of GNU Radio's OFDM blocks. A row is one OFDM symbol. Carriers count from the
/// lowest frequency, so that fft_len / 2 is DC.
struct SHAPING_API ofdm_grid {
    using row = std::vector<std::complex<float>>;

    /// Throws std::invalid_argument unless the fields fit together.
    void check() const;

    size_t period() const { return fft_len + cp_len; }

    size_t fft_len = 0;
    size_t cp_len = 0;
    std::vector<size_t> data_carriers; ///< in the order of a row's symbols
    std::vector<size_t> pilot_carriers;
    std::vector<row> pilot_symbols; ///< for the rows after the sync words, over and over
    std::vector<row> sync_words;    ///< begin each frame; the last has all of those carriers
};

/// A link, and the name by which a frame tells it.
struct ofdm_link {
    static constexpr uint32_t ids = 1 << 20;

    link coding;
    uint32_t id;
    size_t carriers = 1; ///< of a loaded link, which must be the grid's data carriers
};

} // namespace gr::shaping
