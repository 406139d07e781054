// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/codec.h>
#include <gnuradio/shaping/ldpc.h>

#include <array>
#include <complex>
#include <optional>

namespace gr::shaping
{

struct arrangement;
class constellation;

/// Probabilistic amplitude shaping: a frame's payload to symbols of unit mean power, and back.
/// docs/definitions/link.md defines the mapping. Bits are one a byte.
///
/// One object serves one thread. A copy shares the tables.
class SHAPING_API link
{
public:
    /// How a code word goes onto any points. Level 0 is a label's highest bit.
    struct point_plan {
        std::vector<std::complex<double>> points; ///< 2 to 4096, at any scale
        std::vector<size_t> labels;               ///< one for each point
        std::vector<double> distribution;         ///< of the matcher's symbols
        std::vector<size_t> order;                ///< the levels, as they fill the code word
        std::vector<size_t> groups; ///< for each of the matcher's symbols its label, with signs 0
        size_t sign_levels = 0;     ///< the last levels of `order`, which the matcher leaves free
        size_t shaped_symbols = 0;  ///< come first in a frame
        size_t plain_symbols = 0;   ///< follow them, and carry code bits on all levels
        bool spreads = false;       ///< the levels over the word, for points that coincide
    };

    /// Carriers that share a square QAM and a distribution.
    struct carrier_group {
        std::vector<size_t> carriers;
        std::vector<double> distribution; ///< of the amplitudes 1, 3, 5, ... of I and Q
        std::vector<size_t> sections;     ///< for each level, 0 to 15; they fill the word in order
        std::optional<codec> matcher;     ///< one block gives all amplitudes of a frame
    };

    /// How a code word goes onto rows of carriers. Data bits that find no room there are 0.
    struct carrier_plan {
        size_t rows = 0;
        std::vector<double> powers;        ///< of each carrier
        std::vector<carrier_group> groups; ///< a carrier that is in none sends 0
        size_t payload_bits = 0;           ///< at most what the frame can carry
    };

    /// `distribution` is that of the amplitudes 1, 3, 5, ... of I and Q, and `order` lists the bit
    /// levels, 0 for the sign, as they fill the code word. Without a matcher all levels carry
    /// plain data. Throws std::invalid_argument if the parts do not fit together.
    link(ldpc code, std::optional<codec> matcher, const std::vector<double>& distribution,
         const std::vector<size_t>& order);

    /// For any `points` with positive I and Q, which the two signs mirror. The matcher's symbols
    /// and `distribution` are over these. Level 0 is both signs, and the others spell a point's
    /// label.
    link(ldpc code, std::optional<codec> matcher, const std::vector<std::complex<double>>& points,
         const std::vector<size_t>& labels, const std::vector<double>& distribution,
         const std::vector<size_t>& order);

    /// For any points and labels. There are shaped symbols only with a matcher.
    link(ldpc code, std::optional<codec> matcher, const point_plan& plan);

    /// A loaded link: symbol i is on carrier i % plan.powers.size().
    link(ldpc code, const carrier_plan& plan);

    /// A copy whose payload is 32 bits shorter, and followed by its CRC. Only then does a good
    /// outcome mean right data.
    link with_crc() const;
    bool has_crc() const { return d_crc_bits > 0; }

    /// Tables for described(), and for ldpc::described().
    tables description() const;
    /// That link, decoded as another code is. It throws as the constructors do.
    static link described(const tables& description, const ldpc& decoding_like);

    size_t payload_bits() const { return d_scrambler->size() - d_crc_bits; }
    size_t symbols() const;
    const ldpc& code() const { return d_code; }

    /// E|x|^4, E|x|^6 and E x^4 of the symbols.
    std::array<double, 3> power_moments() const;

    status modulate(const uint8_t* payload, std::complex<float>* symbols);

    /// Frames that follow each other in memory, which is faster for a loaded link.
    void modulate_batch(const uint8_t* payload, size_t frames, std::complex<float>* symbols,
                        status* outcomes);

    /// `noise_variance` is E|noise|^2 of a symbol. A value that is not finite counts as erased.
    decoding demodulate(const std::complex<float>* symbols, float noise_variance, uint8_t* payload);

    /// The same with a noise variance for each symbol, as after fading has been divided out.
    decoding demodulate_varying(const std::complex<float>* symbols, const float* noise_variances,
                                uint8_t* payload);

    /// Frames that follow each other in memory, which is much faster for a short code. `variances`
    /// has one for each frame, or with `vary` one for each symbol.
    void demodulate_batch(const std::complex<float>* symbols, size_t frames, const float* variances,
                          bool vary, uint8_t* payload, decoding* results);

    // The steps of those, around the code's encode() and decode().

    /// The payload to the code's k data bits.
    status match(const uint8_t* payload, uint8_t* data);
    /// A code word to symbols.
    void map(const uint8_t* word, std::complex<float>* symbols) const;
    /// Symbols to the code word's log-likelihood ratios, positive for 1, exact up to about 35.
    void demap(const std::complex<float>* symbols, float noise_variance, float* llr) const;
    /// The same with a noise variance for each symbol, as after fading has been divided out.
    void demap_varying(const std::complex<float>* symbols, const float* noise_variances,
                       float* llr) const;
    /// The code's k data bits to the payload.
    status dematch(const uint8_t* data, uint8_t* payload);

private:
    struct matcher_run {
        codec matcher;
        size_t blocks;
    };

    void fit_together(std::optional<codec> matcher, size_t sign_levels, bool signs_come_last);
    void add_matcher(codec matcher, size_t blocks);
    void make_scrambler(size_t bits);
    void match_frames(const uint8_t* payload, size_t frames, status* outcomes);
    void place_frame(size_t frame, uint8_t* data);
    status worst_outcome() const;
    void demap_any(const std::complex<float>* symbols, const float* variances, bool vary,
                   float* llr) const;

    ldpc d_code;
    std::vector<matcher_run> d_matchers; // their bits follow each other, and so do their symbols
    // A quadrant has only the first four members, and square QAM no points or labels either.
    std::shared_ptr<const point_plan> d_arguments;
    std::shared_ptr<const carrier_plan> d_carriers; // a loaded link has this in its place
    std::shared_ptr<const constellation> d_points;
    std::shared_ptr<const arrangement> d_arrangement;
    std::shared_ptr<const std::vector<uint8_t>> d_scrambler;
    size_t d_matched_bits = 0; // the start of the payload, which becomes amplitudes
    size_t d_label_bits = 0;   // the start of the code word: their labels, and any zeros
    size_t d_crc_bits = 0;
    std::vector<status> d_outcome;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_amplitudes;
    std::vector<uint8_t> d_data; // as arranged
    std::vector<uint8_t> d_word;
};

} // namespace gr::shaping
