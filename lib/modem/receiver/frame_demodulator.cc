// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_demodulator.h"

#include "modem/header_code.h"
#include "modem/receiver/timing.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::shaping
{

void frame_demodulator::list_known(frame_header header, const frame_layout& layout)
{
    const auto first = prefix_of(header);
    d_known.assign(first.begin(), first.end());
    d_positions.resize(prefix_symbols);
    std::iota(d_positions.begin(), d_positions.end(), 0);
    for (size_t i = 0; i < layout.pilots; ++i) {
        d_known.push_back(pilot(header.counter, i));
        d_positions.push_back(layout.pilot_position(i));
    }
}

// Timing is found only within a symbol, and echoes can pull it past the half. The preamble decides.
int frame_demodulator::whole_symbols_off(sample_window& frame, double first)
{
    const iq_view y = d_received.resize(preamble_symbols + 2);
    frame.read(first - 1, 0, preamble_symbols + 2, y);
    std::array<float, 3> matches{};
    for (size_t shift = 0; shift < matches.size(); ++shift) {
        sample sum = 0;
        for (size_t i = 0; i < preamble_symbols; ++i)
            sum += y[shift + i] * preamble_sign(i);
        matches[shift] = std::norm(sum);
    }
    return static_cast<int>(std::max_element(matches.begin(), matches.end()) - matches.begin()) - 1;
}

// The equaliser's output at the known symbols, over what was sent.
iq_view frame_demodulator::measure_gains()
{
    const iq_view gains = d_at_known.resize(d_known.size());
    d_equaliser.predict(gains);
    for (size_t i = 0; i < d_known.size(); ++i)
        gains.set(i, gains[i] * std::conj(d_known[i]));
    return gains;
}

// Echoes blur the phase and the phase blurs the echoes, so the two fits take turns.
void frame_demodulator::train(const frame_layout& layout)
{
    d_equaliser.observe(d_received.start(), d_positions);
    for (const int round : {0, 1, 2}) {
        const iq_view values = measure_gains();
        d_carrier.fit(layout, values, round > 0);
        for (size_t i = 0; i < d_known.size(); ++i)
            values.set(i, d_known[i] * d_carrier.phase(i) * d_carrier.level(i));
        d_equaliser.train(values, round == 2);
    }
    d_carrier.fit(layout, measure_gains(), true);
}

// The receiver's DC spike and IQ imbalance lie about its own centre, and matter only near the band.
// A transmitter's carrier leak is left for later, when it stands still.
void frame_demodulator::clean(sample_window& frame, const detection& found, size_t symbols)
{
    const double shift = std::abs(d_offset) < 0.75 ? d_offset : 0;
    if (shift != 0)
        frame.retune(-shift);
    frame.subtract(frame.mean(0, symbols));
    d_canceller.apply(frame, found.frequency + shift);
    frame.normalise(preamble_symbols, true); // the preamble is real, and would look like imbalance
    frame.retune(found.frequency + shift);
    if (found.inverted)
        frame.conjugate();
}

// The noise is taken as steady, so dividing by the level raises it where the signal is weak.
void frame_demodulator::measure_noise(const frame_layout& layout, equalised_frame& out)
{
    const iq_view gains = d_at_known.start();
    const auto count = static_cast<float>(d_known.size());
    float residual = 0;
    for (size_t i = 0; i < d_known.size(); ++i)
        residual += std::norm(gains[i] - d_carrier.phase(i) * d_carrier.level(i));
    // A fit is closer to the symbols that it was made on than to the others.
    const float freedom =
        std::min(d_equaliser.freedom() + (d_carrier.levels().freedom() - 1) / 2, count / 2);
    const float noise = residual / count * (count + freedom) / (count - freedom);
    const auto limited = [](float variance) {
        return std::isfinite(variance) ? std::clamp(variance, 1e-5F, 1e3F) : 1e3F;
    };

    out.group_noise.clear();
    out.noise_variance = limited(noise / std::norm(d_carrier.level(0)));
    if (d_carrier.levels().is_constant())
        return;
    for (size_t i = prefix_symbols; i < d_known.size(); ++i) {
        // A step may lie anywhere between two pilots.
        const float before = d_carrier.level(i - 1), after = d_carrier.level(i);
        const float level = std::max((before + after) / 2, 0.0F);
        out.group_noise.push_back(
            limited((noise + std::norm(after - before) / 3) / std::norm(level)));
    }
    out.noise_variance = std::accumulate(out.group_noise.begin(), out.group_noise.end(), 0.0F) /
                         static_cast<float>(layout.pilots);
}

void frame_demodulator::run(sample_window& frame, const detection& found,
                            const frame_layout& layout, equalised_frame& out)
{
    const size_t symbols = layout.symbols();
    clean(frame, found, symbols);
    timing clock = find_timing(frame, symbols, d_received);
    clock.first += whole_symbols_off(frame, clock.first);
    const size_t count = symbols + equaliser::taps - 1;
    frame.read(clock.first - equaliser::centre * (1 + clock.clock), clock.clock, count,
               d_received.resize(count));

    list_known(found.header, layout);
    train(layout);
    measure_noise(layout, out);
    const iq_view body = d_equalised.resize(symbols - prefix_symbols);
    d_equaliser.apply(d_received.start() + prefix_symbols, symbols - prefix_symbols, body);
    const size_t length = layout.pilots * layout.spacing;
    const iq_view data = out.symbols.resize(length);
    d_carrier.undo(layout, body, data);

    // A transmitter's carrier leak and IQ imbalance stand still only now.
    const moments sums = measure(data, length);
    const sample leak = true_mean(sums, length, length), image = image_share(sums, length);
    if (leak != sample(0) || image != sample(0))
        adjust(data, length, leak, image, 1);
    out.carrier_offset = found.frequency + (found.inverted ? -1 : 1) * d_carrier.frequency();
    out.clock = clock.clock;
}

} // namespace gr::shaping
