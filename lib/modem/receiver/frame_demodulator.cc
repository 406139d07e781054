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
int frame_demodulator::whole_symbols_off(double first)
{
    const iq_view y = d_received.resize(preamble_symbols + 2);
    d_frame.read(first - 1, 0, preamble_symbols + 2, y);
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
            values.set(i, d_known[i] * d_carrier.at(i));
        d_equaliser.train(values, round == 2);
    }
    d_carrier.fit(layout, measure_gains(), true);
}

// `body` is what follows the header, equalised and without its phase.
float frame_demodulator::collect(const frame_layout& layout, iq_view body,
                                 std::vector<sample>& data)
{
    const iq_view gains = d_at_known.start();
    const auto count = static_cast<float>(d_known.size());
    for (size_t i = 0; i < d_known.size(); ++i)
        gains.set(i, gains[i] * std::conj(d_carrier.at(i)));
    const moments fit = measure(gains, d_known.size());
    const float gain = std::max(fit.sum.real() / count, 1e-6F);
    // A fit is closer to the symbols that it was made on than to the others.
    const float overfit = (count + d_equaliser.freedom()) / (count - d_equaliser.freedom());
    const float noise = (fit.energy / count / (gain * gain) - 1) * overfit;

    // A transmitter's carrier leak and IQ imbalance stand still only now.
    const size_t length = layout.symbols() - prefix_symbols;
    const moments found = measure(body, length);
    adjust(body, length, true_mean(found, length, length), image_share(found, length), 1 / gain);
    data.resize(layout.pilots * layout.spacing);
    for (size_t group = 0; group < layout.pilots; ++group)
        for (size_t i = 0; i < layout.spacing; ++i)
            data[group * layout.spacing + i] = body[group * (layout.spacing + 1) + i];
    return std::isfinite(noise) ? std::clamp(noise, 1e-5F, 1e3F) : 1e3F;
}

float frame_demodulator::read(const front_end& signal, const detection& found,
                              const frame_layout& layout, frame_report& report)
{
    const size_t symbols = layout.symbols();
    d_frame.load(signal, found.start, symbols);
    // The preamble is real, and would look like IQ imbalance.
    d_frame.clean(d_frame.mean(0, symbols), preamble_symbols, true);
    d_frame.retune(found.frequency);
    timing clock = find_timing(d_frame, symbols, d_received);
    clock.first += whole_symbols_off(clock.first);
    const size_t count = symbols + equaliser::taps - 1;
    d_frame.read(clock.first - equaliser::centre * (1 + clock.clock), clock.clock, count,
                 d_received.resize(count));

    list_known(found.header, layout);
    train(layout);
    const size_t length = symbols - prefix_symbols;
    const iq_view body = d_equalised.resize(length);
    d_equaliser.apply(d_received.start() + prefix_symbols, length, body);
    d_cycles.resize(length + iq_buffer::slack);
    d_carrier.undo(layout, d_cycles.data());
    rotate(body, d_cycles.data(), length);
    const float noise_variance = collect(layout, body, report.symbols);

    report.snr_db = -10 * std::log10(noise_variance);
    report.carrier_offset = found.frequency + d_carrier.frequency();
    report.clock_ppm = 1e6 * clock.clock;
    return noise_variance;
}

} // namespace gr::shaping
