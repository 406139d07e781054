// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/detection.h"

#include "modem/header_code.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace gr::shaping
{
namespace
{

constexpr size_t products = preamble_symbols - 1;

// Noise passes the first with probability exp(-6.5), and the second with 2e-9 at each frequency.
constexpr float least_score = 6.5F;
constexpr float least_share = 0.19F;

// With echoes: the lags of the products, the share of one path, and the equaliser's error.
constexpr size_t echo_lags = 4;
constexpr float least_echo_share = 0.1F;
constexpr float most_echo_error = 1.5F;
constexpr float sure_snr_db = 3;

// Frequencies out to an eighth of the symbol rate, four to the width of a preamble's peak.
constexpr int last_tone = 50;
constexpr double tone_step = 0.25 / preamble_symbols;

sample phasor(double cycles)
{
    return std::polar(1.0F, static_cast<float>(two_pi * cycles));
}

// Symbols and noise are white after the matched filter, and echoes make them less so.
bool is_coloured(iq_view y, size_t count)
{
    constexpr size_t lags = 32;
    float sum = 0;
    for (size_t lag = 1; lag <= lags; ++lag)
        sum += std::norm(inner(y, y + lag, count - lag));
    const float chance = lags / static_cast<float>(count);
    return sum > (2 * chance + 0.05F) * std::norm(measure(y, count).energy);
}

} // namespace

detector::detector() : d_signs(echo_lags + 1), d_ones(products, 1)
{
    for (size_t lag = 1; lag <= echo_lags; ++lag)
        for (size_t i = 0; i + lag < preamble_symbols; ++i)
            d_signs[lag].push_back(preamble_sign(i) * preamble_sign(i + lag));
    const iq_view tones = d_preambles.resize((2 * last_tone + 1) * preamble_symbols);
    size_t next = 0;
    for (int tone = -last_tone; tone <= last_tone; ++tone)
        for (size_t i = 0; i < preamble_symbols; ++i)
            tones.set(next++, preamble_sign(i) * phasor(tone * tone_step * static_cast<double>(i)));
}

// The median of short means, which a strong burst in the same stretch does not move.
sample detector::typical_offset(size_t symbols)
{
    constexpr size_t piece = 64;
    const size_t count = symbols / piece;
    std::array<float, (stretch + prefix_symbols) / piece> re{}, im{};
    for (size_t i = 0; i < count; ++i)
        iq_view{re.data(), im.data()}.set(i, d_stretch.mean(i * piece, piece));
    for (auto* part : {&re, &im})
        std::nth_element(part->begin(), part->begin() + count / 2, part->begin() + count);
    return {re[count / 2], im[count / 2]};
}

// A lag's scores have the mean 1 on noise of any level, and reach 95 on a clean preamble.
void detector::add_scores(size_t lag, size_t symbols, std::vector<float>& scores)
{
    const size_t taps = preamble_symbols - lag, count = symbols + taps;
    const iq_view y = d_symbols.start(), pairs = d_products.resize(count);
    const iq_view sums = d_sums.resize(symbols);
    for (size_t i = 0; i < count; ++i)
        pairs.re[i] = y.re[i + lag] * y.re[i] + y.im[i + lag] * y.im[i];
    for (size_t i = 0; i < count; ++i)
        pairs.im[i] = y.im[i + lag] * y.re[i] - y.re[i + lag] * y.im[i];
    filter(pairs, d_signs[lag].data(), taps, sums, symbols, false);
    d_powers.resize(count + iq_buffer::slack);
    d_energies.resize(symbols + iq_buffer::slack);
    for (size_t i = 0; i < count; ++i)
        d_powers[i] = pairs.re[i] * pairs.re[i] + pairs.im[i] * pairs.im[i];
    filter(d_powers.data(), d_ones.data(), taps, d_energies.data(), symbols, false);
    // A carrier offset turns the products of neighbours by less than a quarter turn.
    const float least = lag == 1 ? 0 : -HUGE_VALF;
    for (size_t i = 0; i < symbols; ++i) {
        const float size = sums.re[i] * sums.re[i] + sums.im[i] * sums.im[i];
        scores[i] += (sums.re[i] > least ? size : 0) / (d_energies[i] + 1e-30F);
    }
}

void detector::correlate(size_t half, size_t symbols)
{
    const size_t count = symbols + preamble_symbols;
    d_stretch.read(static_cast<double>(half) / 2, 0, count, d_symbols.resize(count));
    std::vector<float>& scores = d_scores[half];
    scores.assign(symbols, 0);
    add_scores(1, symbols, scores);
    if (half == 0)
        d_is_coloured = is_coloured(d_symbols.start(), count);
    if (!d_is_coloured)
        return;
    d_wide_scores = scores;
    for (size_t lag = 2; lag <= echo_lags; ++lag)
        add_scores(lag, symbols, d_wide_scores);
    for (size_t i = 0; i < symbols; ++i) // noise passes 12 with their sum as often as 6.5 with one
        scores[i] = std::max(scores[i], d_wide_scores[i] * (least_score / 12));
}

std::optional<detection> detector::search(const front_end& signal, int64_t from, size_t symbols,
                                          int64_t likely)
{
    d_stretch.load(signal, from, symbols + prefix_symbols);
    d_stretch.subtract(typical_offset(symbols + prefix_symbols));
    d_canceller.apply(d_stretch);
    if (!d_stretch.normalise(0, false))
        return {};
    correlate(0, symbols + 1);
    correlate(1, symbols + 1);
    const auto score = [this](size_t i) { return d_scores[i % 2][i / 2]; };
    for (size_t i = 0; i < 2 * symbols; ++i) {
        const int64_t position = from + static_cast<int64_t>(i);
        if ((score(i) > least_score && score(i) >= score(i + 1)) || position == likely)
            if (auto found = examine(signal, position))
                return found;
    }
    return {};
}

bool detector::load_prefix(const front_end& signal, int64_t position)
{
    d_prefix.load(signal, position, prefix_symbols);
    d_prefix.subtract(d_prefix.mean(0, prefix_symbols));
    d_canceller.apply(d_prefix);
    return d_prefix.normalise(0, false);
}

int64_t detector::locate(const front_end& signal, int64_t position, int64_t spread,
                         double frequency)
{
    if (!load_prefix(signal, position))
        return position;
    d_prefix.retune(frequency);
    const iq_view preamble = d_preambles.start() + last_tone * preamble_symbols;
    const size_t count = preamble_symbols + spread;
    const iq_view y = d_symbols.resize(count);
    int64_t best = position;
    float most = 0;
    for (const int64_t first : {-spread, 1 - spread}) {
        d_prefix.read(static_cast<double>(first) / 2, 0, count, y);
        for (int64_t shift = first; shift <= spread; shift += 2) {
            const float power =
                std::norm(inner(preamble, y + (shift - first) / 2, preamble_symbols));
            best = power > most ? position + shift : best;
            most = std::max(most, power);
        }
    }
    return best;
}

detector::match detector::find_preamble(double time)
{
    const iq_view y = d_symbols.resize(preamble_symbols);
    d_prefix.read(time, 0, preamble_symbols, y);
    std::array<float, 2 * last_tone + 1> powers{};
    for (size_t i = 0; i < powers.size(); ++i)
        powers[i] =
            std::norm(inner(d_preambles.start() + i * preamble_symbols, y, preamble_symbols));
    const auto* peak = std::max_element(powers.begin() + 1, powers.end() - 1);
    const float bend = 2 * peak[0] - peak[-1] - peak[1];
    const float shift = bend > 0 ? std::clamp((peak[1] - peak[-1]) / (2 * bend), -1.0F, 1.0F) : 0;
    return {(static_cast<double>(peak - powers.begin() - last_tone) + shift) * tone_step,
            *peak / (preamble_symbols * measure(y, preamble_symbols).energy + 1e-30F)};
}

std::optional<detection> detector::examine(const front_end& signal, int64_t position)
{
    if (!load_prefix(signal, position))
        return {};
    const match rough = find_preamble(0);
    if (!(rough.share > least_echo_share))
        return {};
    d_prefix.retune(rough.frequency);
    auto found = rough.share > least_share ? read_directly() : std::nullopt;
    // Echoes at that level garble a header, and its short CRC may still hold.
    if (!found || found->snr_db < sure_snr_db)
        if (const auto equalised = read_through_echoes())
            found = equalised;
    if (found) {
        found->start += position;
        found->frequency += rough.frequency;
    }
    return found;
}

std::optional<detection> detector::read_directly()
{
    const iq_view y = d_symbols.resize(preamble_symbols);
    float most = 0;
    double best_time = 0;
    for (const double time : {-0.5, -0.25, 0.0, 0.25, 0.5}) {
        d_prefix.read(time, 0, preamble_symbols, y);
        const float share = std::norm(inner(d_preambles.start() + last_tone * preamble_symbols, y,
                                            preamble_symbols)) /
                            (measure(y, preamble_symbols).energy + 1e-30F);
        best_time = share > most ? time : best_time;
        most = std::max(most, share);
    }
    const double frequency = find_preamble(best_time).frequency;
    d_prefix.read(best_time, 0, prefix_symbols, d_symbols.resize(prefix_symbols));
    auto found = read_header(d_symbols.start(), frequency);
    if (found)
        found->start = static_cast<int64_t>(2 * best_time);
    return found;
}

std::optional<detection> detector::read_through_echoes()
{
    std::array<sample, preamble_symbols> known{};
    for (size_t i = 0; i < known.size(); ++i)
        known[i] = preamble_sign(i);
    d_prefix.read(0, 0, known.size(), d_symbols.resize(known.size()));
    if (!has_echoes(d_symbols.start(), known.data(), known.size()))
        return {};
    echoes channel;
    d_phases.read(d_prefix, 0, 0, prefix_symbols);
    const double frequency = d_echo_fit.run(d_phases, known.data(), known.size(), channel);
    if (!(d_echo_fit.response().error() < most_echo_error))
        return {};
    d_equaliser.run(d_phases, channel, prefix_symbols, d_symbols.resize(prefix_symbols));
    auto found = read_header(d_symbols.start(), 0);
    if (found) {
        found->start = std::llround(2 * channel.measured().strongest);
        found->frequency += frequency;
    }
    return found;
}

// At a low SNR the preamble's frequency may not hold to the header's end, so others are tried too.
// The code word nearest to noise, or to a mirrored header, is weak beside a true preamble.
std::optional<detection> detector::read_header(iq_view y, double frequency)
{
    std::optional<detection> best;
    float most = 0.6F;
    for (const double error : {0.0, 7e-4, -7e-4, 14e-4, -14e-4}) {
        for (const bool inverted : {false, true}) {
            const auto read = try_header(y, frequency + error, inverted);
            if (read && read->strength > most) {
                most = read->strength;
                best = read->found;
            }
            if (most > 0.85F)
                return best;
        }
    }
    return best;
}

std::optional<detector::reading> detector::try_header(iq_view y, double frequency, bool inverted)
{
    const iq_view aligned = d_products.resize(prefix_symbols);
    ramp(y, prefix_symbols, 1, 0, aligned);
    rotate(aligned, prefix_symbols, 0, -frequency);
    if (inverted)
        std::transform(aligned.im, aligned.im + prefix_symbols, aligned.im, std::negate());
    const sample gain =
        inner(d_preambles.start() + last_tone * preamble_symbols, aligned, preamble_symbols);
    ramp(aligned, prefix_symbols, std::conj(gain) * qpsk(0, 0), 0, aligned);
    const std::optional<frame_header> header = decode_header(aligned + preamble_symbols);
    if (!header)
        return {};
    const auto known = prefix_of(*header);
    std::array<sample, 2> parts{}; // of the preamble and of the header
    for (size_t i = 0; i < prefix_symbols; ++i)
        parts[i / preamble_symbols] += aligned[i] * std::conj(known[i]);
    const double drift = std::arg(parts[1] * std::conj(parts[0])) / two_pi / (prefix_symbols / 2.0);
    const float signal =
        std::norm(parts[0]) / preamble_symbols + std::norm(parts[1]) / header_symbols;
    const float noise = std::max(measure(aligned, prefix_symbols).energy - signal, 1e-5F * signal);
    return reading{{*header, 0, frequency + (inverted ? -drift : drift), inverted,
                    10 * std::log10(signal / noise)},
                   (std::abs(parts[1]) / header_symbols) / (std::abs(parts[0]) / preamble_symbols)};
}

} // namespace gr::shaping
