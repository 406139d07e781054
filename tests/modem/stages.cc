// SPDX-License-Identifier: GPL-3.0-or-later
// Each of the receiver's stages alone, on signals whose offset, clock, echo or level is known.
#include "../support/checks.h"
#include "dsp/pulse.h"
#include "modem/header_code.h"
#include "modem/receiver/carrier.h"
#include "modem/receiver/detection.h"
#include "modem/receiver/equaliser.h"
#include "modem/receiver/timing.h"
#include "ordered_pool.h"

#include <algorithm>
#include <numeric>
#include <random>

using namespace gr::shaping;

namespace
{

using samples = std::vector<sample>;

std::mt19937 generator(1);

sample turn(double cycles)
{
    return sample(std::polar(1.0, two_pi * cycles));
}

sample noise(float variance)
{
    std::normal_distribution<float> gauss(0, std::sqrt(variance / 2));
    return {gauss(generator), gauss(generator)};
}

samples random_qpsk(size_t count)
{
    samples symbols(count);
    std::generate(symbols.begin(), symbols.end(), [] { return qpsk(generator(), generator()); });
    return symbols;
}

// Symbol k peaks at the time first + k * (1 + clock). The noise variance is that of a symbol.
samples waveform(const samples& symbols, double first, double clock, double frequency,
                 float variance, double sps = 2)
{
    samples made(static_cast<size_t>(sps * (first + static_cast<double>(symbols.size()) + 1500)));
    for (size_t i = 0; i < made.size(); ++i) {
        const double time = (static_cast<double>(i) / sps - first) / (1 + clock);
        for (auto k = std::max(0L, std::lround(time) - 8);
             k <= time + 8 && k < static_cast<long>(symbols.size()); ++k)
            made[i] += symbols[k] * static_cast<float>(pulse(time - static_cast<double>(k)));
        made[i] = made[i] * turn(frequency * static_cast<double>(i) / sps) + noise(variance * sps);
    }
    return made;
}

front_end holding(const samples& input, sampling how = sampling(2))
{
    front_end signal(how);
    signal.push(input.data(), input.size());
    return signal;
}

double error_db(sample_window& window, const samples& sent)
{
    iq_buffer buffer;
    const iq_view y = buffer.resize(sent.size());
    window.read(0, 0, sent.size(), y);
    double sum = 0;
    for (size_t i = 0; i < sent.size(); ++i)
        sum += std::norm(y[i] - sent[i]);
    return 10 * std::log10(sum / static_cast<double>(sent.size()));
}

void front_end_keeps_symbols_in_their_place()
{
    const samples sent = random_qpsk(500);
    for (const auto how :
         {sampling(1.5), sampling(2, 0.25), sampling(2.4, -0.5), sampling(37.7, 11)}) {
        sample_window window;
        window.load(holding(waveform(sent, 50, 0, how.offset, 1e-9F, how.sps), how), 100,
                    sent.size());
        near("error in dB", std::max(error_db(window, sent), -48.0), -48, 0);
    }
}

void canceller_leaves_the_signal_and_takes_two_tones()
{
    const samples sent = random_qpsk(5000);
    samples input = waveform(sent, 50, 0, 0, 1e-9F);
    sample_window window;
    window.load(holding(input), 100, sent.size());
    near("tones in a clean signal", tone_canceller().apply(window), 0, 0);
    for (size_t i = 0; i < input.size(); ++i)
        input[i] += 2.0F * turn(0.6271 * i / 2) + turn(-0.7 * i / 2);
    window.load(holding(input), 100, sent.size());
    near("tones", tone_canceller().apply(window), 2, 0);
    near("error in dB", std::max(error_db(window, sent), -45.0), -45, 0);
}

void detector_finds_place_frequency_and_inversion()
{
    const auto prefix = prefix_of({1, 27, 4711});
    samples sent = random_qpsk(2000);
    std::copy(prefix.begin(), prefix.end(), sent.begin());
    for (const double frequency : {-0.1, 0.013, 0.1}) {
        samples input = waveform(sent, 700.5, 0, frequency, 0.1F);
        const bool inverted = frequency < 0;
        for (sample& value : input)
            value = inverted ? std::conj(value) : value;
        const front_end signal = holding(input);
        const detection found = detector().search(signal, 0, detector::stretch, -1).value();
        near("start", found.start, 1401, 0);
        near("frequency", found.frequency, std::abs(frequency), 3e-4);
        near("header", found.header.packed(), 1 << 23 | 27 << 16 | 4711, 0);
        near("inverted", found.inverted, inverted, 0);
        near("SNR", found.snr_db, 10, 1);
        near("located", detector().locate(signal, 1390, 14, found.frequency), 1401, 0);
    }
}

void timing_finds_phase_and_clock()
{
    const samples sent = random_qpsk(11000);
    for (const auto& [first, clock] : {std::pair{-0.4, -190e-6}, {0.0, 0.0}, {0.27, 63e-6}}) {
        sample_window window;
        window.load(holding(waveform(sent, 50 + first, clock, 0, 0.05F)), 100, sent.size());
        iq_buffer scratch;
        const timing found = find_timing(window, sent.size(), scratch);
        near("first", found.first, first, 0.01);
        near("ppm", 1e6 * found.clock, 1e6 * clock, 2);
    }
}

const frame_layout layout(60, 180, 0);

// What the known symbols show of a channel, and how far the track then lies from it.
template <class Channel>
double tracked(carrier_track& track, Channel channel, float variance)
{
    const size_t count = prefix_symbols + layout.pilots;
    const auto time = [](size_t i) {
        return static_cast<double>(i < prefix_symbols ? i
                                                      : layout.pilot_position(i - prefix_symbols));
    };
    iq_buffer buffer;
    const iq_view gains = buffer.resize(count);
    for (size_t i = 0; i < count; ++i)
        gains.set(i, channel(time(i)) + noise(variance));
    track.fit(layout, gains, true);
    double sum = 0;
    for (size_t i = prefix_symbols; i < count; ++i)
        sum += std::norm(track.phase(i) * track.level(i) - channel(time(i)));
    return sum / static_cast<double>(layout.pilots) / variance;
}

void carrier_finds_frequency_and_keeps_a_still_level()
{
    carrier_track track;
    const double error =
        tracked(track, [](double t) { return 0.7F * turn(0.3 + 1.1e-3 * t); }, 0.02F);
    near("frequency", track.frequency(), 1.1e-3, 2e-6);
    near("constant", track.levels().is_constant(), 1, 0);
    near("error over a pilot's", error, 0, 0.03);
}

void carrier_follows_fading_and_steps()
{
    carrier_track track;
    near("fading",
         tracked(
             track, [](double t) { return sample(1) + 0.3F * turn(1e-4 * t); }, 0.005F),
         0, 0.25);
    near("steps",
         tracked(
             track, [](double t) { return sample(t > 3000 && t < 7000 ? 0.75F : 1); }, 0.005F),
         0, 0.06);
}

void equaliser_undoes_an_echo_and_spares_a_clean_channel()
{
    for (const sample echo : {sample(0), sample(0.2F, -0.25F)}) {
        const samples sent = random_qpsk(3000);
        iq_buffer received, wanted, out;
        const iq_view y = received.resize(sent.size());
        for (size_t i = 3; i < sent.size(); ++i)
            y.set(i, sent[i] + echo * sent[i - 3] + noise(0.01F));
        std::vector<size_t> positions(350);
        std::iota(positions.begin(), positions.end(), 0);
        for (size_t i = 0; i < positions.size(); ++i)
            wanted.resize(positions.size()).set(i, sent[equaliser::centre + i]);
        equaliser filter;
        filter.observe(y, positions);
        for (const bool sparse : {false, true})
            filter.train(wanted.start(), sparse);
        filter.apply(y, 2900, out.resize(2900));
        double sum = 0;
        for (size_t i = 400; i < 2900; ++i)
            sum += std::norm(out.start()[i] - sent[equaliser::centre + i]) / 2500;
        // Inverting the echo raises the noise by 1 / (1 - |echo|^2).
        near("noise over the least", sum / 0.01 * (1 - std::norm(echo)), 1, 0.08);
        near("taps", filter.freedom(), echo == sample(0) ? 2 : 8, echo == sample(0) ? 2 : 5);
    }
}

void pool_keeps_the_order_and_its_depth()
{
    struct worker {
        void operator()(int& job) const
        {
            std::this_thread::sleep_for(std::chrono::microseconds(job * job % 7 * 100));
        }
    };
    ordered_pool<int, worker> pool(4, {});
    int taken = 0, disorder = 0, most = 0;
    const auto take = [&](int job) { disorder += job != taken++; };
    for (int job = 0; job < 300; ++job) {
        pool.next() = job;
        pool.submit();
        pool.collect(pool.depth(), take);
        most = std::max(most, job + 1 - taken);
    }
    pool.collect(0, take);
    near("taken", taken, 300, 0);
    near("out of order", disorder, 0, 0);
    near("past the depth", std::max<double>(most, pool.depth()), pool.depth(), 0);
}

} // namespace

int main(int count, char** words)
{
    const std::map<std::string, void (*)()> checks = {
        CHECK(front_end_keeps_symbols_in_their_place),
        CHECK(canceller_leaves_the_signal_and_takes_two_tones),
        CHECK(detector_finds_place_frequency_and_inversion),
        CHECK(timing_finds_phase_and_clock),
        CHECK(carrier_finds_frequency_and_keeps_a_still_level),
        CHECK(carrier_follows_fading_and_steps),
        CHECK(equaliser_undoes_an_echo_and_spares_a_clean_channel),
        CHECK(pool_keeps_the_order_and_its_depth),
    };
    return run_check(checks, count, words);
}
