// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/frame_decoder.h"

#include "modem/packets.h"
#include "modem/receiver/distortion.h"

#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

bool is_below_capacity(const link& coding, float noise_variance)
{
    const double rate =
        static_cast<double>(coding.payload_bits()) / static_cast<double>(coding.symbols());
    return !(std::log2(1 + 1 / noise_variance) < rate);
}

// Iterations without progress after which the decoder gives up. Past capacity only a wrong
// estimate of the noise leaves any hope, and then progress is quick.
int patience(const link& coding, float noise_variance, bool fades)
{
    return fades || is_below_capacity(coding, noise_variance) ? 10 : 2;
}

} // namespace

void frame_decoder::demap(const link& coding, const frame_layout& layout, const sample* symbols,
                          float noise_variance)
{
    d_llr.resize(coding.code().n());
    if (d_frame.group_noise.empty())
        return coding.demap(symbols, noise_variance, d_llr.data());
    d_variances.resize(coding.symbols());
    const float added = std::max(noise_variance - d_frame.noise_variance, 0.0F);
    const float kept = std::min(noise_variance / d_frame.noise_variance, 1.0F);
    for (size_t group = 0; group < layout.pilots; ++group)
        std::fill_n(&d_variances[group * layout.spacing], layout.spacing,
                    kept * d_frame.group_noise[group] + added);
    coding.demap_varying(symbols, d_variances.data(), d_llr.data());
}

// The error vector against the symbols that were sent, at the gain that fits best.
float frame_decoder::exact_noise(link& coding, const std::vector<sample>& symbols)
{
    d_sent.resize(symbols.size());
    coding.code().encode(d_word.data());
    coding.map(d_word.data(), d_sent.data());
    // In sums of the error, single precision is enough, and four of them run side by side.
    const auto* y = reinterpret_cast<const float*>(symbols.data());
    const auto* x = reinterpret_cast<const float*>(d_sent.data());
    std::array<std::array<float, 4>, 3> sums{};
    for (size_t i = 0; i + 4 <= 2 * symbols.size(); i += 4) {
        for (size_t k = 0; k < 4; ++k) {
            const float error = y[i + k] - x[i + k];
            sums[0][k] += x[i + k] * x[i + k];
            sums[1][k] += x[i + k] * error;
            sums[2][k] += error * error;
        }
    }
    const auto total = [&](size_t which) {
        return std::accumulate(sums[which].begin(), sums[which].end(), 0.0F);
    };
    const float excess = total(1) / total(0);
    return std::max((total(2) / total(0) - excess * excess) / std::norm(1 + excess), 1e-5F);
}

// Decodes d_llr. The CRC alone decides: a decoder that fails only on parity bits has the data.
bool frame_decoder::check(frame_job& job, link& coding, int patience)
{
    d_word.resize(coding.code().n());
    d_bits.resize(coding.payload_bits());
    job.report.iterations += coding.code().decode(d_llr.data(), d_word.data(), patience).iterations;
    coding.dematch(d_word.data(), d_bits.data());
    return descramble_and_check(job.found.header, d_bits, job.bytes);
}

// Turbo equalisation: the decoder's beliefs take the echoes out, while that makes them surer.
// False if d_llr is not worth decoding again.
bool frame_decoder::feed_back(frame_job& job, own_mode& used, float first_noise)
{
    constexpr int most_rounds = 12;
    link& coding = used.coding;
    const size_t count = coding.symbols();
    if (d_frame.echo_loss < 1.05F ||
        !is_below_capacity(coding, 1.2F * first_noise / d_frame.echo_loss))
        return false;
    d_soft.reset(count);
    d_heard = job.report.symbols;
    d_heard.resize(count + iq_buffer::slack);
    d_posterior.resize(d_llr.size());
    float noise = first_noise;
    for (int round = 0; round < most_rounds; ++round) {
        const decoding result = coding.code().soften(d_llr.data(), d_posterior.data(), 2);
        job.report.iterations += result.iterations;
        if (result.ok)
            break;
        const float before = d_soft.variance();
        d_soft.update(coding, d_posterior.data(), d_heard.data(), noise);
        if (round > 1 && !(d_soft.variance() < 0.98F * before))
            break;
        d_sent = d_soft.means();
        if (used.spins)
            spin(job.found.header.counter, d_sent.data(), count);
        const iq_view change = d_frame.symbols.start();
        const float share =
            d_demodulator.correct(used.layout, d_sent.data(), d_soft.variance(), change);
        for (size_t i = 0; i < count; ++i)
            d_heard[i] = d_sent[i] + change[i];
        if (used.spins)
            unspin(job.found.header.counter, d_heard.data(), count);
        const float own = std::min(
            std::max(d_frame.noise_variance - used.reduction.known_error, 0.0F), first_noise);
        noise = first_noise - (1 - share) * own;
        demap(coding, used.layout, d_heard.data(), noise);
    }
    return true;
}

bool frame_decoder::decode(frame_job& job, own_mode& used)
{
    link& coding = used.coding;
    const frame_layout& layout = used.layout;
    frame_report& report = job.report;
    const size_t count = coding.symbols();
    const iq_view data = d_frame.symbols.start();
    const allowance& reduction = used.reduction;
    if (reduction.scale != 1)
        adjust(data, count, 0, 0, reduction.scale);
    const float noise =
        std::max(d_frame.noise_variance - reduction.known_error, 0.1F * d_frame.noise_variance);
    distortion found = estimate_distortion(data, count, reduction.power_moments,
                                           noise * reduction.scale * reduction.scale);
    found.noise_variance += (1 + found.noise_variance) * (1 / std::norm(reduction.data_gain) - 1);
    if (found.gain * reduction.data_gain != 1)
        adjust(data, count, 0, 0, 1 / (found.gain * reduction.data_gain));
    report.symbols.resize(count + iq_buffer::slack);
    interleave(data, count, report.symbols.data());
    report.symbols.resize(count);
    if (used.spins)
        unspin(job.found.header.counter, report.symbols.data(), count);

    demap(coding, layout, report.symbols.data(), found.noise_variance);
    const bool fades = !d_frame.group_noise.empty();
    bool good = check(job, coding, patience(coding, found.noise_variance, fades));
    if (!good && d_demodulator.is_long() && feed_back(job, used, found.noise_variance))
        good = check(job, coding, 10);

    report.carrier_offset = d_frame.carrier_offset;
    report.compression_db = std::max(0.0F, -20 * std::log10(found.gain));
    report.clock_ppm = 1e6 * d_frame.clock;
    // Above 20 dB, distortion too slight to be sure of can still outweigh the noise.
    const bool in_doubt = found.gain != 1 || found.bursts > 0 || found.noise_variance < 0.01F;
    if (good && job.found.header.version == fitted_version) {
        report.counter = job.bytes[0] << 8 | job.bytes[1];
        job.bytes.erase(job.bytes.begin(), job.bytes.begin() + fitted_size::counter_bytes);
    }
    if (good)
        report.note = note_in(job.bytes);
    // A station picks its rate by the SNR, for which the pilots alone are too few.
    const bool adapts = !report.note.empty() && report.note[0] == station_note;
    if (good && (in_doubt || adapts))
        report.snr_db = -10 * std::log10(exact_noise(coding, report.symbols));
    else if (good || !job.cut_short)
        report.snr_db = -10 * std::log10(found.noise_variance + found.bursts);
    return good;
}

bool frame_decoder::receive(frame_job& job, own_mode& used)
{
    const frame_layout& layout = used.layout;
    frame_report& report = job.report;
    d_demodulator.run(job.window, job.found, layout, d_frame);
    bool good = decode(job, used);
    const double first_db = report.snr_db;
    if (!good && d_demodulator.retry(job.window, job.found, layout, d_frame))
        good = decode(job, used);
    if (!good) {
        report.snr_db = std::max(report.snr_db, first_db);
        d_demodulator.measure_far_echo(layout, d_frame);
    }
    report.delay_spread = d_frame.delay_spread;
    report.echo_loss_db = 10 * std::log10(d_frame.echo_loss);
    return good;
}

void frame_decoder::operator()(frame_job& job)
{
    frame_report& report = job.report;
    report.mode = job.used != nullptr ? job.used->name : "";
    report.mode_id = job.found.header.mode;
    report.note.clear();
    report.counter =
        job.found.header.counter & (job.found.header.version == fitted_version ? 15 : 0xFFFF);
    report.carrier_offset = job.found.frequency;
    report.snr_db = job.found.snr_db;
    report.inverted = job.found.inverted;
    report.compression_db = report.clock_ppm = report.iterations = 0;
    report.delay_spread = report.echo_loss_db = 0;
    if (!job.has_samples)
        report.symbols.clear();
    const bool good = job.has_samples && receive(job, d_modes(job.found.header, *job.used));
    report.error = good                  ? ""
                   : job.used == nullptr ? "unknown_format"
                   : job.cut_short       ? "truncated"
                                         : "undecodable";
}

} // namespace gr::shaping
