// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "ofdm/format.h"
#include "ofdm/window_choice.h"

#include <functional>

namespace gr::shaping
{

/// An FFT of fft_len values, in place, with DC first and no scale.
using transform = std::function<void(sample*)>;

/// Reads the start of an OFDM frame: where it is, its carrier offset, and its header.
class preamble_reader
{
public:
    struct start {
        size_t window;    ///< of the first sync word
        double frequency; ///< in radians a sample
        ofdm_header header;
        std::vector<sample> channel; ///< by carrier
        window_choice windows;       ///< for the later rows
    };

    preamble_reader(const ofdm_grid& grid, transform fft);

    struct match {
        size_t place = 0;
        double likeness = 0; ///< from 0 to 1
        double angle = 0;
    };

    /// Of `count` windows, the one whose halves are most alike.
    match like_halves(const sample* samples, size_t count) const;

    /// `is_wary` asks for more than noise reaches in a long time.
    static bool is_enough(const match& found, bool is_wary);

    /// The samples that read() needs before that window, and from it on.
    size_t before() const { return 2 * d_grid.fft_len; }
    size_t after() const { return (d_format.header_rows() + 3) * d_grid.period(); }

    std::optional<start> read(const sample* samples, const match& halves, bool is_wary);

    /// By how many samples a training row arrives later than the start's channel says.
    double delay(const start& frame, const sample* window, size_t row, ptrdiff_t expected);

private:
    using row = ofdm_grid::row;

    match whole_offset(const row& first, const row& second) const;
    row spectrum(const sample* samples, size_t window, double frequency) const;
    row channel_in(const row& received, const row& sent) const;
    row echoes_of(const row& channel, bool is_tapered) const;
    window_choice::path take_path(row& channel, double early) const;
    std::optional<window_choice> windows_for(row channel) const;
    row within_prefix(const row& channel) const;
    double drift(const std::vector<row>& rows, const row& channel) const;

    ofdm_grid d_grid;
    ofdm_format d_format;
    transform d_fft;
    std::vector<size_t> d_used;
    std::vector<size_t> d_marked; // the carriers of both sync words
    std::vector<float> d_taper;   // by carrier
};

} // namespace gr::shaping
