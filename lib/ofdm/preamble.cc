// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/preamble.h"

#include <numeric>

namespace gr::shaping
{
namespace
{

// Likenesses that a frame at 0 dB mostly reaches; within another frame, that noise does not.
constexpr double least_likeness = 0.38, wary_likeness = 0.6;

constexpr size_t most_fitted_paths = 8;

} // namespace

preamble_reader::preamble_reader(const ofdm_grid& grid, transform fft)
    : d_grid(grid), d_format(grid), d_fft(std::move(fft)), d_used(used_carriers(grid)),
      d_taper(grid.fft_len)
{
    const auto span = static_cast<double>(d_used.back() - d_used.front() + 2);
    for (const size_t carrier : d_used) {
        const double place = static_cast<double>(carrier - d_used.front() + 1) / span;
        d_taper[carrier] = static_cast<float>(std::sin(two_pi / 2 * place));
        if (grid.sync_words[0][carrier] != sample())
            d_marked.push_back(carrier);
    }
}

// Schmidl and Cox's metric again, whose peak the stock synchroniser's trigger may miss by far.
preamble_reader::match preamble_reader::like_halves(const sample* samples, size_t count) const
{
    const size_t half = d_grid.fft_len / 2;
    std::complex<double> product;
    double energy = 0, most_energy = 0;
    const auto add = [&](size_t i, double sign) {
        const std::complex<double> early = samples[i], late = samples[i + half];
        product += sign * times(late, std::conj(early));
        energy += sign * (std::norm(early) + std::norm(late)) / 2;
    };
    for (size_t i = 0; i < half; ++i)
        add(i, 1);
    match best;
    std::complex<double> best_product;
    for (size_t place = 0; place < count; add(place, -1), add(half + place++, 1)) {
        most_energy = std::max(most_energy, energy); // beside which a remainder is only rounding
        if (energy > 1e-9 * most_energy && std::norm(product) > best.likeness * energy * energy) {
            best = {place, std::norm(product) / (energy * energy)};
            best_product = product;
        }
    }
    const bool is_odd = !d_marked.empty() && (d_marked[0] + half) % 2 == 1;
    return {best.place, std::sqrt(best.likeness), std::arg(is_odd ? -best_product : best_product)};
}

// Those halves tell the offset but for an even number of carriers. `place` is that, plus fft_len.
preamble_reader::match preamble_reader::whole_offset(const row& first, const row& second) const
{
    const size_t size = d_grid.fft_len, reach = 2 * std::max<size_t>(size / 16, 1);
    row products(size);
    for (size_t carrier = 0; carrier < size; ++carrier)
        products[carrier] = times(second[carrier], std::conj(first[carrier]));
    match best;
    sample best_sum;
    for (size_t shift = size - reach; shift <= size + reach; shift += 2) {
        sample sum;
        for (const size_t carrier : d_marked)
            sum += times(
                products[(carrier + shift) % size],
                times(d_grid.sync_words[0][carrier], std::conj(d_grid.sync_words[1][carrier])));
        if (std::norm(sum) > std::norm(best_sum)) {
            best_sum = sum;
            best.place = shift;
        }
    }
    double first_energy = 0, second_energy = 0;
    for (const size_t carrier : d_marked) {
        const size_t moved = (carrier + best.place) % size;
        first_energy += std::norm(first[moved]) * std::norm(d_grid.sync_words[1][carrier]);
        second_energy += std::norm(second[moved]) * std::norm(d_grid.sync_words[0][carrier]);
    }
    best.likeness = std::abs(best_sum) / std::sqrt(first_energy * second_energy + 1e-300);
    return best;
}

preamble_reader::row preamble_reader::spectrum(const sample* samples, size_t window,
                                               double frequency) const
{
    // Half a turn a sample puts DC in the middle.
    row values(d_grid.fft_len);
    const sample step = turn(two_pi / 2 - frequency);
    sample phase = turn(-frequency * static_cast<double>(window));
    for (size_t i = 0; i < values.size(); ++i, phase = times(phase, step))
        values[i] = times(samples[window + i], phase);
    d_fft(values.data());
    return values;
}

preamble_reader::row preamble_reader::channel_in(const row& received, const row& sent) const
{
    row channel(d_grid.fft_len);
    for (const size_t carrier : d_used)
        channel[carrier] =
            times(received[carrier], std::conj(sent[carrier])) / std::norm(sent[carrier]);
    return channel;
}

// As window_choice takes them.
preamble_reader::row preamble_reader::echoes_of(const row& channel, bool is_tapered) const
{
    row echoes(channel.size());
    for (const size_t carrier : d_used)
        echoes[carrier] = std::conj(channel[carrier]) * (is_tapered ? d_taper[carrier] : 1.0F);
    d_fft(echoes.data());
    return echoes;
}

// Fits the path that is about so early, and takes it out of the channel.
window_choice::path preamble_reader::take_path(row& channel, double early) const
{
    const auto size = static_cast<double>(d_grid.fft_len);
    double weight = 0, middle = 0, squares = 0, energy = 0;
    for (const size_t carrier : d_used) {
        const auto number = static_cast<double>(carrier);
        weight += d_taper[carrier];
        middle += d_taper[carrier] * number;
        squares += d_taper[carrier] * number * number;
        energy += d_taper[carrier] * d_taper[carrier] * size;
    }
    middle /= weight;
    std::vector<std::complex<double>> turns(d_grid.fft_len);
    std::complex<double> sum;
    for (size_t round = 0;; ++round) {
        const std::complex<double> step = std::polar(1.0, two_pi * early / size);
        turns[0] = 1;
        for (size_t i = 1; i <= d_used.back(); ++i)
            turns[i] = times(turns[i - 1], step);
        std::complex<double> moment = sum = 0;
        for (const size_t carrier : d_used) {
            const auto value =
                times(std::complex<double>(channel[carrier] * d_taper[carrier]), turns[carrier]);
            sum += value;
            moment += static_cast<double>(carrier) * value;
        }
        const double slope = (moment / sum).imag() / (squares / weight - middle * middle);
        if (round == 2 || !std::isfinite(slope))
            break;
        early -= std::clamp(slope * size / two_pi, -0.5, 0.5);
    }
    for (const size_t carrier : d_used)
        channel[carrier] -= sample(times(sum / weight, std::conj(turns[carrier])));
    return {early, std::norm(sum / weight) * energy};
}

// The band's edges and holes spread a strong path over all delays, where it hides the weak ones.
std::optional<window_choice> preamble_reader::windows_for(row channel) const
{
    std::vector<window_choice::path> paths;
    std::vector<float> powers(d_grid.fft_len);
    for (;;) {
        const row echoes = echoes_of(channel, true);
        std::transform(echoes.begin(), echoes.end(), powers.begin(),
                       [](sample echo) { return std::norm(echo); });
        const auto peak = std::max_element(powers.begin(), powers.end());
        const auto early = static_cast<double>(peak - powers.begin());
        const auto is_near = [least = *peak / 12](float power) { return power >= least; };
        const size_t near = std::count_if(powers.begin(), powers.end(), is_near);
        if (paths.size() == most_fitted_paths || 2 * near > powers.size()) // as in noise
            return window_choice::of(echoes, d_grid.cp_len, paths);
        paths.push_back(take_path(channel, early));
    }
}

// Only noise lies outside.
preamble_reader::row preamble_reader::within_prefix(const row& channel) const
{
    row echoes = echoes_of(channel, false);
    std::fill(echoes.begin() + d_grid.cp_len + 2, echoes.end() - 1, 0);
    for (sample& echo : echoes)
        echo = std::conj(echo);
    d_fft(echoes.data());
    return echoes;
}

// The turn from row to row that the first sync word and the header's pilots show.
double preamble_reader::drift(const std::vector<row>& rows, const row& channel) const
{
    std::vector<sample> sums(rows.size());
    for (const size_t carrier : d_marked)
        sums[0] += rows[0][carrier] * std::conj(channel[carrier] * d_grid.sync_words[0][carrier]);
    for (size_t i = 2; i < rows.size(); ++i) {
        const row sent = allocated(d_grid, i - 2, nullptr);
        for (const size_t carrier : d_grid.pilot_carriers)
            sums[i] += rows[i][carrier] * std::conj(channel[carrier] * sent[carrier]);
    }
    const double step = 0.1 / static_cast<double>(rows.size() - 2);
    std::pair<float, double> best{-HUGE_VALF, 0};
    for (int i = -static_cast<int>(1 / step); i * step <= 1; ++i) {
        const sample back = turn(-i * step);
        sample sum, phase = std::conj(back);
        for (const sample one : sums) {
            sum += times(one, phase);
            phase = times(phase, back);
        }
        best = std::max(best, {sum.real(), i * step});
    }
    return best.second;
}

bool preamble_reader::is_enough(const match& found, bool is_wary)
{
    return found.likeness > (is_wary ? wary_likeness : least_likeness);
}

std::optional<preamble_reader::start> preamble_reader::read(const sample* samples,
                                                            const match& halves, bool is_wary)
{
    const size_t size = d_grid.fft_len, period = d_grid.period();
    size_t window = before();
    double frequency = halves.angle * 2 / static_cast<double>(size);
    const match offset = whole_offset(spectrum(samples, window, frequency),
                                      spectrum(samples, window + period, frequency));
    if (!is_enough(offset, is_wary))
        return {};
    frequency += two_pi * (static_cast<double>(offset.place) / static_cast<double>(size) - 1);
    const row& second_word = d_grid.sync_words[1];
    const row rough = channel_in(spectrum(samples, window + period, frequency), second_word);
    auto windows = window_choice::of(echoes_of(rough, true), d_grid.cp_len);
    if (!windows || std::abs(windows->shift()) > static_cast<ptrdiff_t>(size))
        return {};
    window += windows->shift();

    std::vector<row> rows;
    for (size_t i = 0; i < d_format.header_rows() + 2; ++i)
        rows.push_back(spectrum(samples, window + i * period, frequency));
    row channel = channel_in(rows[1], second_word);
    const row smooth = within_prefix(channel);
    const double turning = drift(rows, smooth);
    std::vector<sample> symbols;
    for (size_t i = 2; i < rows.size(); ++i) {
        const sample back = turn(-turning * static_cast<double>(i - 1));
        for (sample& value : rows[i])
            value = times(value, back);
        for (const size_t carrier : d_grid.data_carriers)
            symbols.push_back(times(rows[i][carrier], std::conj(smooth[carrier])));
    }
    const auto header = d_format.header_in(symbols);
    if (!header)
        return {};

    // Now that the header's rows are known too, offset and timing are found again.
    symbols = d_format.header_symbols(*header);
    const row first = channel;
    double moment = 0, lever = 0;
    for (size_t i = 0; i < d_format.header_rows(); ++i) {
        const row own =
            channel_in(rows[i + 2], allocated(d_grid, i, &symbols[i * d_format.carriers()]));
        sample sum;
        for (const size_t carrier : d_used) {
            sum += times(own[carrier], std::conj(first[carrier]));
            channel[carrier] += own[carrier];
        }
        const auto time = static_cast<double>(i + 1);
        const double from_middle = time - static_cast<double>(d_format.header_rows()) / 2;
        moment += from_middle * std::arg(sum);
        lever += from_middle * time;
    }
    frequency += (turning + moment / lever) / static_cast<double>(period);
    windows = windows_for(channel);
    if (!windows)
        return {};
    return start{window, frequency, *header, std::move(channel), std::move(*windows)};
}

double preamble_reader::delay(const start& frame, const sample* window, size_t row_number,
                              ptrdiff_t expected)
{
    const row sent =
        allocated(d_grid, row_number, d_format.training_symbols(frame.header, row_number).data());
    row change = channel_in(spectrum(window, 0, frame.frequency), sent);
    for (const size_t carrier : d_used)
        change[carrier] = times(change[carrier], std::conj(frame.channel[carrier]));
    // Their correlation peaks there, and the slope of their phases tells the rest.
    const row lags = echoes_of(change, false);
    const auto size = static_cast<ptrdiff_t>(lags.size());
    const auto height = [&](ptrdiff_t lag) { return std::norm(lags[(lag % size + size) % size]); };
    ptrdiff_t peak = expected;
    for (const ptrdiff_t lag : {expected - 1, expected + 1})
        peak = height(lag) > height(peak) ? lag : peak;
    const double per_sample = two_pi / static_cast<double>(size);
    std::complex<double> sum, moment;
    double weight = 0, middle = 0, squares = 0;
    for (const size_t carrier : d_used) {
        const auto number = static_cast<double>(carrier);
        const std::complex<double> value =
            times(change[carrier], turn(per_sample * static_cast<double>(peak) * number));
        const double own = std::norm(std::complex<double>(frame.channel[carrier]));
        sum += value;
        moment += number * value;
        weight += own;
        middle += own * number;
        squares += own * number * number;
    }
    middle /= weight;
    const double slope = (moment / sum).imag() / (squares / weight - middle * middle);
    const double rest = std::isfinite(slope) ? std::clamp(-slope / per_sample, -0.7, 0.7) : 0;
    return static_cast<double>(peak) + rest;
}

} // namespace gr::shaping
