// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/detection.h"

#include "modem/header_code.h"

#include <algorithm>
#include <cmath>

namespace gr::shaping
{
namespace
{

constexpr size_t products = preamble_symbols - 1;

// Noise passes the first with probability exp(-6.5), and the second with 2e-9 at each frequency.
constexpr float least_score = 6.5F;
constexpr float least_share = 0.19F;

// Frequencies out to an eighth of the symbol rate, four to the width of a preamble's peak.
constexpr int last_tone = 50;
constexpr double tone_step = 0.25 / preamble_symbols;

sample phasor(double cycles)
{
    return std::polar(1.0F, static_cast<float>(two_pi * cycles));
}

} // namespace

detector::detector() : d_ones(products, 1)
{
    for (size_t i = 0; i < products; ++i)
        d_signs.push_back(preamble_sign(i) * preamble_sign(i + 1));
    const iq_view tones = d_tones.resize((2 * last_tone + 1) * preamble_symbols);
    size_t next = 0;
    for (int tone = -last_tone; tone <= last_tone; ++tone)
        for (size_t i = 0; i < preamble_symbols; ++i)
            tones.set(next++, preamble_sign(i) * phasor(tone * tone_step * static_cast<double>(i)));
}

// The median of short means, which a strong burst in the same stretch does not move.
sample detector::typical_offset(size_t symbols)
{
    constexpr size_t piece = 64;
    constexpr size_t most = (stretch + prefix_symbols) / piece;
    const size_t count = symbols / piece;
    std::array<float, most> re{};
    std::array<float, most> im{};
    for (size_t i = 0; i < count; ++i)
        iq_view{re.data(), im.data()}.set(i, d_stretch.mean(i * piece, piece));
    for (auto* part : {&re, &im})
        std::nth_element(part->begin(), part->begin() + count / 2, part->begin() + count);
    return {re[count / 2], im[count / 2]};
}

// Scores have the mean 1 on noise of any level, and reach 95 on a clean preamble.
void detector::correlate(size_t half, size_t symbols)
{
    const size_t count = symbols + products;
    const iq_view y = d_symbols.resize(count + 1);
    const iq_view turns = d_products.resize(count);
    const iq_view sums = d_sums.resize(symbols);
    d_stretch.read(static_cast<double>(half) / 2, 0, count + 1, y);
    for (size_t i = 0; i < count; ++i)
        turns.re[i] = y.re[i + 1] * y.re[i] + y.im[i + 1] * y.im[i];
    for (size_t i = 0; i < count; ++i)
        turns.im[i] = y.im[i + 1] * y.re[i] - y.re[i + 1] * y.im[i];
    filter(turns, d_signs.data(), products, sums, symbols, false);
    for (size_t i = 0; i < count; ++i)
        y.re[i] = turns.re[i] * turns.re[i] + turns.im[i] * turns.im[i];
    d_scores[half].resize(symbols + iq_buffer::slack);
    float* scores = d_scores[half].data();
    filter(y.re, d_ones.data(), products, scores, symbols, false);
    for (size_t i = 0; i < symbols; ++i) {
        // A carrier offset turns each product by less than a quarter turn.
        const float size = sums.re[i] * std::abs(sums.re[i]) + sums.im[i] * sums.im[i];
        scores[i] = (sums.re[i] > 0 ? size : 0) / (scores[i] + 1e-30F);
    }
}

std::optional<detection> detector::search(const front_end& signal, int64_t from, size_t symbols)
{
    d_stretch.load(signal, from, symbols + prefix_symbols);
    if (!d_stretch.clean(typical_offset(symbols + prefix_symbols), 0, false))
        return {};
    correlate(0, symbols + 1);
    correlate(1, symbols + 1);
    const auto score = [this](size_t i) { return d_scores[i % 2][i / 2]; };
    for (size_t i = 0; i < 2 * symbols; ++i)
        if (score(i) > least_score && score(i) >= score(i + 1))
            if (auto found = examine(signal, from + static_cast<int64_t>(i)))
                return found;
    return {};
}

detector::tone detector::find_preamble(double time)
{
    const iq_view y = d_symbols.resize(preamble_symbols);
    d_prefix.read(time, 0, preamble_symbols, y);
    std::array<float, 2 * last_tone + 1> powers{};
    for (size_t i = 0; i < powers.size(); ++i)
        powers[i] = std::norm(inner(d_tones.start() + i * preamble_symbols, y, preamble_symbols));
    const auto* peak = std::max_element(powers.begin() + 1, powers.end() - 1);
    const float bend = 2 * peak[0] - peak[-1] - peak[1];
    const float shift = bend > 0 ? std::clamp((peak[1] - peak[-1]) / (2 * bend), -1.0F, 1.0F) : 0;
    return {(static_cast<double>(peak - powers.begin() - last_tone) + shift) * tone_step,
            *peak / (preamble_symbols * measure(y, preamble_symbols).energy + 1e-30F)};
}

std::optional<detection> detector::examine(const front_end& signal, int64_t position)
{
    d_prefix.load(signal, position, prefix_symbols);
    if (!d_prefix.clean(d_prefix.mean(0, prefix_symbols), 0, false))
        return {};
    const tone rough = find_preamble(0);
    if (!(rough.share > least_share))
        return {};
    d_prefix.retune(rough.frequency);
    tone best{0, 0};
    double best_time = 0;
    for (const double time : {-0.5, -0.25, 0.0, 0.25, 0.5}) {
        const tone found = find_preamble(time);
        if (found.share > best.share) {
            best = found;
            best_time = time;
        }
    }
    auto found =
        read_header(position + static_cast<int64_t>(2 * best_time), best_time, best.frequency);
    if (found)
        found->frequency += rough.frequency;
    return found;
}

// At a low SNR the preamble's frequency may not hold to the header's end, so others are tried too.
std::optional<detection> detector::read_header(int64_t start, double time, double frequency)
{
    const iq_view y = d_symbols.resize(prefix_symbols);
    const iq_view turned = d_products.resize(prefix_symbols);
    d_prefix.read(time, 0, prefix_symbols, y);
    for (const double error : {0.0, 7e-4, -7e-4, 14e-4, -14e-4}) {
        const auto untuned = [&, step = frequency + error](size_t i) {
            return y[i] * phasor(-step * static_cast<double>(i));
        };
        sample gain = 0;
        for (size_t i = 0; i < preamble_symbols; ++i)
            gain += untuned(i) * preamble_sign(i) * std::conj(qpsk(0, 0));
        for (size_t i = 0; i < prefix_symbols; ++i)
            turned.set(i, untuned(i) * std::conj(gain));
        const std::optional<frame_header> header = decode_header(turned + preamble_symbols);
        if (!header)
            continue;
        const auto known = prefix_of(*header);
        std::array<sample, 2> parts{}; // of the preamble and of the header
        for (size_t i = 0; i < prefix_symbols; ++i)
            parts[i / preamble_symbols] += turned[i] * std::conj(known[i]);
        // The code word nearest to noise is weak beside a true preamble.
        if (std::abs(parts[1]) / header_symbols > 0.6F * std::abs(parts[0]) / preamble_symbols) {
            const double turn = std::arg(parts[1] * std::conj(parts[0])) / two_pi;
            return detection{*header, start, frequency + error + turn / (prefix_symbols / 2.0)};
        }
    }
    return {};
}

} // namespace gr::shaping
