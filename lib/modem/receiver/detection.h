// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/frame_format.h"
#include "modem/receiver/echo_fit.h"
#include "modem/receiver/long_equaliser.h"
#include "modem/receiver/tones.h"

#include <optional>

namespace gr::shaping
{

/// A frame whose header has been read.
struct detection {
    frame_header header;
    int64_t start;    ///< the position nearest to the first symbol
    double frequency; ///< in cycles a symbol, as it lies in the samples
    bool inverted;    ///< I and Q are swapped
    float snr_db;     ///< of the preamble and the header
};

/// Finds frames by their preamble, at any level and carrier offset.
///
/// Products of neighbouring symbols do not mind a carrier offset, so one correlation with the
/// preamble's products gives candidates (differential detection). Each must then show the whole
/// preamble at one of 101 frequencies, which is the maximum-likelihood search, and a header whose
/// CRC holds. The preamble is real, so it looks the same with I and Q swapped; the header tells.
///
/// Long echoes leave no path strong enough for that. Where the signal's autocorrelation shows them,
/// products of symbols further apart are correlated too. A header that cannot be read is tried
/// again behind an equaliser that is fitted to the preamble.
class detector
{
public:
    detector();

    /// Symbols that search() tries at a time.
    static constexpr size_t stretch = 1024;

    /// The first frame that starts within that many symbols from `from`, at most `stretch`. The
    /// position `likely` is examined whatever its score. Loads symbols + prefix_symbols.
    std::optional<detection> search(const front_end& signal, int64_t from, size_t symbols,
                                    int64_t likely);

    /// The frame that starts within a sample of `position`, or has an echo there. Loads
    /// prefix_symbols.
    std::optional<detection> examine(const front_end& signal, int64_t position);

    /// The position within `spread` of `position`, at most 30, where a preamble of a known
    /// frequency matches best. Loads prefix_symbols.
    int64_t locate(const front_end& signal, int64_t position, int64_t spread, double frequency);

private:
    struct match {
        double frequency;
        float share; // of the energy
    };
    struct reading {
        detection found;
        float strength; // of the header beside the preamble; about 1 if it is the true one
    };

    bool load_prefix(const front_end& signal, int64_t position);
    sample typical_offset(size_t symbols);
    void correlate(size_t half, size_t symbols);
    void add_scores(size_t lag, size_t symbols, std::vector<float>& scores);
    match find_preamble(double time);
    std::optional<detection> read_directly();
    std::optional<detection> read_through_echoes();
    std::optional<detection> read_header(iq_view y, double frequency);
    std::optional<reading> try_header(iq_view y, double frequency, bool inverted);

    sample_window d_stretch;
    sample_window d_prefix;
    tone_canceller d_canceller;
    iq_buffer d_symbols;
    iq_buffer d_products;
    iq_buffer d_sums;
    iq_buffer d_preambles; // at each frequency tried
    two_phases d_phases;
    echo_fit d_echo_fit;
    long_equaliser d_equaliser;
    std::vector<std::vector<float>> d_signs; // of the preamble's products, for each lag
    std::vector<float> d_powers, d_energies, d_wide_scores;
    bool d_is_coloured = false; // the stretch
    std::vector<float> d_ones;
    std::vector<float> d_scores[2];
};

} // namespace gr::shaping
