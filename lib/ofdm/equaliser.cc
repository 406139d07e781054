// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/equaliser.h"

#include "ofdm/noise_profile.h"

#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

constexpr double usual_clock = 100e-6;
constexpr float least_noise = 1e-8F; // of the received power
// Variances of a random walk from row to row: of the phase in square radians, and of a carrier's
// gain over the noise in it.
constexpr smoother::each_choice phase_steps = {1e-7F, 2e-5F, 4e-4F, 1e-2F};
constexpr smoother::each_choice gain_steps = {0, 0.003F, 0.03F, 0.5F};
constexpr size_t like_carriers = 6; // on each side, which choose a step together

size_t least_of(const smoother::each_choice& misfits)
{
    return std::min_element(misfits.begin(), misfits.end()) - misfits.begin();
}

sample ratio(sample received, sample sent)
{
    return times(received, std::conj(sent)) / std::norm(sent);
}

// To about the power 1, so that nothing below depends on the radio's level.
void normalise(std::vector<sample>& rows)
{
    auto* values = reinterpret_cast<float*>(rows.data());
    double energy = 0;
    for (size_t i = 0; i < 2 * rows.size(); i += 13)
        energy += std::isfinite(values[i]) ? double{values[i]} * values[i] : 0;
    const double scale = energy > 0 ? std::sqrt(static_cast<double>(rows.size()) / 13 / energy) : 1;
    const auto factor = static_cast<float>(std::min(scale, 1e30));
    for (size_t i = 0; i < 2 * rows.size(); ++i) {
        const float scaled = values[i] * factor;
        values[i] = std::abs(scaled) < 1e6F ? scaled : 0;
    }
}

} // namespace

frame_equaliser::frame_equaliser(const ofdm_grid& grid)
    : d_grid(grid), d_used((grid.check(), used_carriers(grid))), d_all(d_used.size()),
      d_across(d_used)
{
    std::iota(d_all.begin(), d_all.end(), 0);
    const auto place_of = [this](size_t carrier) -> size_t {
        return std::lower_bound(d_used.begin(), d_used.end(), carrier) - d_used.begin();
    };
    for (const size_t carrier : grid.data_carriers)
        d_data.push_back(place_of(carrier));
    for (const size_t carrier : grid.pilot_carriers)
        d_pilot.push_back(place_of(carrier));
    d_sent_power.assign(d_used.size(), 1);
    for (size_t i = 0; i < d_pilot.size(); ++i)
        d_sent_power[d_pilot[i]] = std::norm(grid.pilot_symbols.front()[i]);
}

const std::vector<size_t>& frame_equaliser::places_of(const look& one) const
{
    return one.is_full ? d_all : d_pilot;
}

void frame_equaliser::gather(const std::vector<sample>& rows,
                             const std::map<size_t, ofdm_grid::row>& known)
{
    const size_t words = d_grid.sync_words.size();
    size_t count = 0;
    for (size_t row = 0; row < rows.size() / d_grid.fft_len; ++row) {
        if (row < words && !covers(d_grid.sync_words[row], d_used))
            continue;
        d_looks.resize(std::max(d_looks.size(), count + 1));
        look& one = d_looks[count++];
        const auto data = known.find(row);
        const sample* received = &rows[row * d_grid.fft_len];
        one.row = row;
        one.is_full = row < words || data != known.end();
        one.values.clear();
        if (one.is_full) {
            const ofdm_grid::row sent = row < words
                                            ? d_grid.sync_words[row]
                                            : allocated(d_grid, row - words, data->second.data());
            for (const size_t carrier : d_used)
                one.values.push_back(ratio(received[carrier], sent[carrier]));
            continue;
        }
        const auto& sent = d_grid.pilot_symbols[(row - words) % d_grid.pilot_symbols.size()];
        for (size_t i = 0; i < sent.size(); ++i)
            one.values.push_back(ratio(received[d_grid.pilot_carriers[i]], sent[i]));
    }
    d_looks.resize(count);
}

// From how the pilots differ from row to row, but for one turn that all rows share.
float frame_equaliser::first_noise() const
{
    const auto pilot = [this](const look& one, size_t i) {
        return std::complex<double>(one.values[one.is_full ? d_pilot[i] : i]);
    };
    double energy = 0;
    std::complex<double> product;
    for (size_t row = 1; row < d_looks.size(); ++row) {
        for (size_t i = 0; i < d_pilot.size(); ++i) {
            const auto early = pilot(d_looks[row - 1], i), late = pilot(d_looks[row], i);
            energy += (std::norm(early) + std::norm(late)) / 2;
            product += times(late, std::conj(early));
        }
    }
    const auto count = static_cast<double>((d_looks.size() - 1) * d_pilot.size());
    return static_cast<float>((energy - std::abs(product)) / (count - 0.5)) + least_noise;
}

void frame_equaliser::channel_at(size_t row, const std::vector<size_t>& places,
                                 std::vector<sample>& out) const
{
    const auto time = static_cast<float>(row);
    const size_t after = std::upper_bound(d_times.begin(), d_times.end(), time) - d_times.begin();
    const size_t early = std::max<size_t>(after, 1) - 1, late = std::min(after, d_times.size() - 1);
    const float share =
        early == late ? 0 : (time - d_times[early]) / (d_times[late] - d_times[early]);
    const sample *from = d_knots[early].data(), *to = d_knots[late].data();
    out.resize(places.size());
    for (size_t i = 0; i < places.size(); ++i)
        out[i] = from[places[i]] + share * (to[places[i]] - from[places[i]]);
}

// Turns each value back by the phase, and by the slope for each carrier that it lies above DC.
void frame_equaliser::tilt(sample* values, const std::vector<size_t>& places, double slope,
                           double phase)
{
    const size_t low = d_used.front(), span = d_used.back() - low + 1;
    const double number = static_cast<double>(low) - static_cast<double>(d_grid.fft_len) / 2;
    d_ramp.resize(span);
    d_ramp[0] = turn(-phase - slope * number);
    std::complex<double> step = std::polar(1.0, -slope);
    for (size_t known = 1; known < span; known *= 2, step = times(step, step))
        for (size_t i = 0; i < std::min(known, span - known); ++i)
            d_ramp[known + i] = times(d_ramp[i], sample(step));
    for (size_t i = 0; i < places.size(); ++i)
        values[i] = times(values[i], d_ramp[d_used[places[i]] - low]);
}

frame_equaliser::agreement frame_equaliser::agreement_of(const look& one, double clock)
{
    const std::vector<size_t>& places = places_of(one);
    channel_at(one.row, places, d_channel);
    d_values = one.values;
    if (clock != 0)
        tilt(d_values.data(), places, clock * static_cast<double>(one.row), 0);
    agreement found;
    float first_moment = 0;
    for (size_t i = 0; i < places.size(); ++i) {
        const auto number =
            static_cast<float>(d_used[places[i]]) - static_cast<float>(d_grid.fft_len) / 2;
        const float trust = 1 / d_noise[places[i]], weight = std::norm(d_channel[i]) * trust;
        const sample product = times(d_values[i], std::conj(d_channel[i])) * trust;
        found.sum += product;
        found.moment += number * product;
        found.weight += weight;
        first_moment += number * weight;
        found.lever += number * number * weight;
    }
    const float middle = first_moment / (found.weight + 1e-20F);
    found.moment -= middle * found.sum;
    found.lever = std::max(found.lever - middle * first_moment, 0.0F);
    return found;
}

// A line through the slopes of the first rows, by least squares. Its height is the channel's error,
// which differs between full rows and pilots.
double frame_equaliser::clock_step(size_t looks, double clock)
{
    struct sums {
        double weight = 1e-20, time = 0, squares = 0, slope = 0, product = 0;
    };
    std::array<sums, 2> kinds;
    for (size_t i = 0; i < looks; ++i) {
        const agreement own = agreement_of(d_looks[i], clock);
        const auto row = static_cast<double>(d_looks[i].row);
        const double error = times(own.moment, std::conj(own.sum)).imag() /
                             (std::sqrt(std::norm(std::complex<double>(own.sum))) + 1e-20);
        sums& kind = kinds[d_looks[i].is_full ? 1 : 0];
        kind.weight += own.lever;
        kind.time += own.lever * row;
        kind.squares += own.lever * row * row;
        kind.slope += error;
        kind.product += error * row;
    }
    const double usual = usual_clock * two_pi * static_cast<double>(d_grid.period()) /
                         static_cast<double>(d_grid.fft_len);
    double lever = 0.5 / (usual * usual), moment = -lever * (d_clock + clock);
    for (const sums& kind : kinds) {
        moment += kind.product - kind.time / kind.weight * kind.slope;
        lever += std::max(kind.squares - kind.time / kind.weight * kind.time, 0.0);
    }
    return moment / lever;
}

// That of the known rows at the frame's start, each turned to the first.
void frame_equaliser::first_channel()
{
    d_times = {0};
    d_knots = {d_looks.front().values};
    std::vector<sample>& mean = d_knots.front();
    size_t rows = 1;
    for (; rows < d_looks.size() && d_looks[rows].is_full; ++rows) {
        const sample back = turn(-std::arg(agreement_of(d_looks[rows], 0).sum));
        for (size_t i = 0; i < mean.size(); ++i)
            mean[i] +=
                (times(d_looks[rows].values[i], back) - mean[i]) / static_cast<float>(rows + 1);
    }
    d_across.design(mean, std::vector(mean.size(), d_noise.front() / static_cast<float>(rows)));
    d_across.apply(mean.data());
}

// Finds what is left of clock and phases, and takes it out of the looks.
void frame_equaliser::track(bool is_first)
{
    double clock = 0;
    for (size_t looks = is_first ? 2 : d_looks.size(); looks < 2 * d_looks.size(); looks *= 2)
        clock += clock_step(std::min(looks, d_looks.size()), clock);
    d_series.clear();
    for (const look& one : d_looks) {
        const agreement own = agreement_of(one, clock);
        d_series.push_back({static_cast<float>(one.row), std::min(own.weight, 1e9F) + 1e-9F,
                            own.sum / (own.weight + 1e-20F)});
    }
    double frequency = 0;
    for (size_t lag = 1; is_first && (lag == 1 || 2 * lag < d_series.size()); lag *= 4) {
        std::complex<double> product;
        for (size_t i = lag; i < d_series.size(); ++i)
            product += times(d_series[i].mean, std::conj(d_series[i - lag].mean)) *
                       std::min(d_series[i].weight, d_series[i - lag].weight);
        const auto rows = static_cast<double>(lag);
        frequency += std::arg(product * std::polar(1.0, -frequency * rows)) / rows;
    }
    for (smoother::knot& knot : d_series)
        knot.mean = times(knot.mean, turn(-frequency * knot.time));
    d_along.run(d_series, phase_steps);
    const size_t choice = least_of(d_along.misfit(d_series, 0));
    for (size_t i = 0; i < d_looks.size(); ++i) {
        look& one = d_looks[i];
        const auto row = static_cast<double>(one.row);
        const double phase = frequency * row + std::arg(d_along.estimate(d_series, i, choice));
        tilt(one.values.data(), places_of(one), clock * row, phase);
        d_phases[i] += phase;
    }
    d_clock += clock;
}

// Known rows that follow each other make one knot.
void frame_equaliser::estimate_channel()
{
    std::vector<float> weights;
    std::vector<sample> mean(d_used.size());
    d_times.clear();
    d_knots.clear();
    bool is_apart = true;
    for (const look& one : d_looks) {
        if (one.is_full && is_apart) {
            weights.push_back(0);
            d_times.push_back(0);
            d_knots.emplace_back(d_used.size());
        }
        is_apart = !one.is_full;
        if (!one.is_full)
            continue;
        const float share = 1 / ++weights.back();
        d_times.back() += share * (static_cast<float>(one.row) - d_times.back());
        for (size_t i = 0; i < mean.size(); ++i) {
            d_knots.back()[i] += share * (one.values[i] - d_knots.back()[i]);
            mean[i] += one.values[i];
        }
    }
    const float rows = std::accumulate(weights.begin(), weights.end(), 0.0F);
    std::vector<float> noise = d_noise;
    for (size_t i = 0; i < mean.size(); ++i) {
        mean[i] /= rows;
        noise[i] /= rows;
    }
    d_across.design(mean, noise);
    for (std::vector<sample>& knot : d_knots)
        d_across.apply(knot.data());
    d_leverage.assign(d_used.size(), d_across.leverage() / rows);
    if (d_knots.size() > 1)
        smooth_in_time(weights);
}

void frame_equaliser::smooth_in_time(const std::vector<float>& weights)
{
    const auto run = [&](size_t place) {
        d_series.clear();
        for (size_t i = 0; i < d_knots.size(); ++i)
            d_series.push_back({d_times[i], weights[i], d_knots[i][place]});
        d_along.run(d_series, gain_steps);
    };
    std::vector<smoother::each_choice> misfits;
    for (const size_t place : d_all) {
        run(place);
        misfits.push_back(d_along.misfit(d_series, 0));
    }
    const float rows = std::accumulate(weights.begin(), weights.end(), 0.0F);
    for (const size_t place : d_all) {
        smoother::each_choice sums{};
        const size_t end = std::min(place + like_carriers + 1, d_all.size());
        for (size_t other = place - std::min(place, like_carriers); other < end; ++other)
            for (size_t choice = 0; choice < sums.size(); ++choice)
                sums[choice] += misfits[other][choice] / d_noise[other];
        // Two knots predict each other alike at any step, so their distance must decide.
        const float expected = static_cast<float>(std::min(end, 2 * like_carriers + 1)) *
                               static_cast<float>(weights.size()) * d_across.leverage();
        const size_t choice = weights.size() > 2 ? least_of(sums) : sums[0] > 8 * expected ? 3 : 0;
        run(place);
        float freedom = 0;
        for (size_t i = 0; i < d_knots.size(); ++i) {
            d_knots[i][place] = d_along.estimate(d_series, i, choice);
            freedom += d_along.leverage(d_series, i, choice);
        }
        d_leverage[place] = d_across.leverage() * freedom / rows;
    }
}

// The channel has taken up some of a known row's noise, and adds its error to any other row's.
void frame_equaliser::estimate_noise()
{
    std::vector<residue> residues(d_used.size());
    for (const look& one : d_looks) {
        const std::vector<size_t>& places = places_of(one);
        channel_at(one.row, places, d_channel);
        for (size_t i = 0; i < places.size(); ++i) {
            const size_t place = places[i];
            const float own = d_leverage[place];
            residues[place].energy += std::norm(one.values[i] - d_channel[i]) * d_sent_power[place];
            residues[place].count += one.is_full ? 1 - own : 1 + own;
        }
    }
    d_noise = noise_profile(residues);
    for (float& noise : d_noise)
        noise += least_noise;
}

void frame_equaliser::run(std::vector<sample>& rows, const std::map<size_t, ofdm_grid::row>& known,
                          result& out)
{
    out.symbols.clear();
    out.variances.clear();
    out.snr_db.clear();
    if (rows.size() / d_grid.fft_len <= d_grid.sync_words.size())
        return;
    normalise(rows);
    gather(rows, known);
    d_phases.assign(d_looks.size(), 0);
    d_clock = 0;
    d_noise.assign(d_used.size(), first_noise());
    first_channel();
    track(true);
    estimate_channel();
    estimate_noise();
    track(false);
    estimate_channel();
    track(false);
    estimate_noise();

    std::vector<double> powers(d_data.size());
    for (size_t i = 0; i < d_looks.size(); ++i) {
        const size_t row = d_looks[i].row;
        if (d_looks[i].is_full)
            continue;
        channel_at(row, d_data, d_channel);
        tilt(d_channel.data(), d_data, -d_clock * static_cast<double>(row), -d_phases[i]);
        const size_t first = out.symbols.size();
        out.symbols.resize(first + d_data.size());
        out.variances.resize(first + d_data.size());
        const sample* received = &rows[row * d_grid.fft_len];
        for (size_t k = 0; k < d_data.size(); ++k) {
            const float power = std::norm(d_channel[k]), inverse = 1 / (power + 1e-30F);
            out.symbols[first + k] =
                times(received[d_grid.data_carriers[k]], std::conj(d_channel[k])) * inverse;
            out.variances[first + k] = d_noise[d_data[k]] * (1 + d_leverage[d_data[k]]) * inverse;
            powers[k] += power / (1 + d_leverage[d_data[k]]);
        }
    }
    const double data_rows =
        static_cast<double>(out.symbols.size()) / static_cast<double>(d_data.size());
    for (size_t k = 0; data_rows > 0 && k < d_data.size(); ++k)
        out.snr_db.push_back(static_cast<float>(
            10 * std::log10(std::max(powers[k] / data_rows / d_noise[d_data[k]], 1e-10))));
    out.clock_ppm = -1e6 * d_clock * static_cast<double>(d_grid.fft_len) /
                    (two_pi * static_cast<double>(d_grid.period()));
}

} // namespace gr::shaping
