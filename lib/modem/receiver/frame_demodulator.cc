// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_demodulator.h"

#include "dsp/pulse.h"
#include "modem/header_code.h"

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

// In a short frame the data's own mean hides a DC spike or a carrier leak. The prefix has none.
bool frame_demodulator::remove_spike(sample_window& frame, double frequency)
{
    if (std::abs(frequency) > (1 - roll_off) / 2)
        return false;
    const iq_view left = d_unexplained.start();
    const double phase = frequency * (sample_window::margin + d_timing.first);
    rotate(left, prefix_symbols, -phase, -frequency);
    const sample spike = true_mean(measure(left, prefix_symbols), prefix_symbols, prefix_symbols);
    adjust(left, prefix_symbols, spike, 0, 1);
    rotate(left, prefix_symbols, phase, frequency);
    if (spike == sample(0))
        return false;
    frame.retune(frequency);
    frame.subtract(spike);
    frame.retune(-frequency);
    return true;
}

// The noise is taken as steady, so dividing by the level raises it where the signal is weak.
void frame_demodulator::measure_noise(const frame_layout& layout, float taps, equalised_frame& out)
{
    const iq_view gains = d_at_known.start();
    const auto count = static_cast<float>(d_known.size());
    float residual = 0;
    for (size_t i = 0; i < d_known.size(); ++i)
        residual += std::norm(gains[i] - d_carrier.phase(i) * d_carrier.level(i));
    // A fit is closer to the symbols that it was made on than to the others.
    const float freedom = std::min(taps + (d_carrier.levels().freedom() - 1) / 2, count / 2);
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

void frame_demodulator::take_data(const detection& found, const frame_layout& layout, iq_view body,
                                  equalised_frame& out)
{
    const size_t length = layout.pilots * layout.spacing;
    const iq_view data = out.symbols.resize(length);
    d_carrier.undo(layout, body, data);

    // A transmitter's carrier leak and IQ imbalance stand still only now.
    const moments sums = measure(data, length);
    const sample leak = layout.is_short() ? 0 : true_mean(sums, length, length);
    const sample image = image_share(sums, length);
    if (leak != sample(0) || image != sample(0))
        adjust(data, length, leak, image, 1);
    const double left = d_carrier.frequency() + (d_is_long ? d_long_frequency : 0);
    out.carrier_offset = found.frequency + (found.inverted ? -left : left);
}

// After train().
void frame_demodulator::equalise_short(const detection& found, const frame_layout& layout,
                                       equalised_frame& out)
{
    const size_t count = layout.symbols() - prefix_symbols;
    const iq_view body = d_equalised.resize(count);
    d_equaliser.apply(d_received.start() + prefix_symbols, count, body);
    d_is_long = false;
    out.clock = d_timing.clock;
    take_data(found, layout, body, out);
}

// Where the window ends, the long equaliser rings in each notch. The pilots that show it are
// replaced, or it would pass for a step of the level.
frame_demodulator::ringing frame_demodulator::hide_ringing(iq_view gains,
                                                           const frame_layout& layout) const
{
    const size_t end = d_known.size(), last = std::min(256 / layout.spacing + 1, layout.pilots / 2);
    ringing found{0, 0};
    for (size_t i = end - last; i < end; ++i) {
        const float step = std::norm(gains[i] - gains[i - 1]);
        if (found.groups == 0 && !(step > 12 * long_error()))
            continue;
        found = {std::max(found.groups, end - i + 1), std::max(found.power, step)};
        gains.set(i, gains[i - 1]);
    }
    return found;
}

// Echoes can cancel the spectral line that gives the clock. Behind a rake they add to it.
void frame_demodulator::equalise_long(sample_window& frame, const detection& found,
                                      const frame_layout& layout, equalised_frame& out)
{
    constexpr double middle = prefix_symbols / 2.0;
    const size_t symbols = layout.symbols();
    d_echoes.combine(frame, d_combined);
    out.clock = find_timing(d_combined, symbols, d_equalised).clock;
    d_phases.read(frame, d_timing.first - middle * out.clock, out.clock, symbols);
    d_phases.retune(d_echo_frequency, middle);
    d_long_frequency = d_echo_frequency;
    const iq_view all = d_equalised.resize(symbols), gains = d_at_known.resize(d_known.size());
    d_long_frequency += d_echo_fit.run(d_phases, d_known.data(), prefix_symbols, d_echoes);
    d_long_equaliser.run(d_phases, d_echoes, symbols, all);
    for (size_t i = 0; i < d_known.size(); ++i)
        gains.set(i, all[d_positions[i]] * std::conj(d_known[i]));
    const ringing end = hide_ringing(gains, layout);
    d_carrier.fit(layout, gains, true);
    measure_noise(layout, static_cast<float>(d_echoes.paths.size()), out);
    if (end.groups > 0) {
        out.group_noise.resize(layout.pilots, out.noise_variance);
        for (size_t i = 1; i <= end.groups; ++i)
            out.group_noise[layout.pilots - i] += end.power / static_cast<float>(i * i);
    }
    d_is_long = true;
    take_data(found, layout, all + prefix_symbols, out);
}

void frame_demodulator::fit_echoes(sample_window& frame, equalised_frame& out)
{
    d_echoes = {};
    out.delay_spread = 0;
    out.echo_loss = 1;
    const iq_view y = d_unexplained.resize(prefix_symbols);
    frame.read(d_timing.first, d_timing.clock, prefix_symbols, y);
    if (!has_echoes(y, d_known.data(), prefix_symbols))
        return;
    d_phases.read(frame, d_timing.first, 0, prefix_symbols);
    d_echo_frequency = d_echo_fit.run(d_phases, d_known.data(), prefix_symbols, d_echoes);
    copy(d_echo_fit.residual(), prefix_symbols, y);
    out.delay_spread = d_echoes.measured().spread;
    out.echo_loss = d_echo_fit.response().loss();
}

void frame_demodulator::run(sample_window& frame, const detection& found,
                            const frame_layout& layout, equalised_frame& out)
{
    const size_t symbols = layout.symbols();
    clean(frame, found, symbols);
    d_timing = find_timing(frame, symbols, d_received);
    d_timing.first += whole_symbols_off(frame, d_timing.first);
    list_known(found.header, layout);
    fit_echoes(frame, out);
    const double centre = found.inverted ? found.frequency + d_offset : -found.frequency - d_offset;
    // A strong spike blurs the fit, and the fit the spike.
    for (int round = 0; layout.is_short() && round < 2; ++round) {
        const bool had_spike = remove_spike(frame, centre);
        if (!remove_spike(frame, 0) && !had_spike)
            break;
        fit_echoes(frame, out);
    }
    const size_t count = symbols + equaliser::taps - 1;
    frame.read(d_timing.first - equaliser::centre * (1 + d_timing.clock), d_timing.clock, count,
               d_received.resize(count));
    train(layout);
    measure_noise(layout, d_equaliser.freedom(), out);
    d_short_error = out.noise_variance;
    if (long_error() < 0.9F * d_short_error)
        equalise_long(frame, found, layout, out);
    else
        equalise_short(found, layout, out);
}

float frame_demodulator::long_error() const
{
    const float fitted = static_cast<float>(d_echoes.paths.size()) / prefix_symbols;
    return fitted > 0 ? d_echo_fit.response().error() * (1 + fitted) : HUGE_VALF;
}

// Echoes that move suit the short equaliser better, which is fitted to the whole frame.
bool frame_demodulator::retry(sample_window& frame, const detection& found,
                              const frame_layout& layout, equalised_frame& out)
{
    if (!((d_is_long ? d_short_error : long_error()) < 1.2F * out.noise_variance))
        return false;
    if (d_is_long) {
        train(layout);
        measure_noise(layout, d_equaliser.freedom(), out);
        equalise_short(found, layout, out);
    } else {
        equalise_long(frame, found, layout, out);
    }
    return true;
}

float frame_demodulator::correct(const frame_layout& layout, const sample* estimate, float variance,
                                 iq_view data)
{
    const size_t symbols = layout.symbols();
    const iq_view sent = d_estimate.resize(symbols), all = d_equalised.resize(symbols);
    d_carrier.redo(layout, d_known.data(), estimate, sent);
    const float share = d_long_equaliser.correct(d_phases, d_echoes, sent, variance, symbols, all);
    d_carrier.undo(layout, all + prefix_symbols, data);
    return share;
}

void frame_demodulator::measure_far_echo(const frame_layout& layout, equalised_frame& out)
{
    const size_t nearest = std::max<size_t>(32, d_echoes.span() + 3);
    const far_echo far = find_far_echo(d_received.start(), layout.symbols(), nearest, d_equalised);
    // The correlation is over all that was received, of which the echoes are a part.
    const float power = std::min(far.power * std::norm(1 + out.noise_variance), out.noise_variance);
    const float share = power / (1 + power);
    out.delay_spread = std::hypot(out.delay_spread, far.delay * std::sqrt(share * (1 - share)));
    out.echo_loss /= std::max(1 - power / out.noise_variance, 0.1F);
}

} // namespace gr::shaping
