// SPDX-License-Identifier: GPL-3.0-or-later
#include "ofdm/cutter.h"

#include <cmath>
#include <utility>

namespace gr::shaping
{
namespace
{

constexpr size_t averaged_piece = 256;
constexpr double averaged_samples = 1 << 20;
constexpr float largest = 1e12F;          // beyond it, a sample counts as lost
constexpr size_t samples_per_slip = 4096; // at least, which is 244 ppm

} // namespace

frame_cutter::frame_cutter(const ofdm_grid& grid, size_t decimation, transform fft)
    : d_grid(grid), d_format(grid), d_reader(grid, std::move(fft)), d_decimation(decimation),
      d_origin(d_reader.before() + 2 * grid.period())
{
    reset(false);
}

void frame_cutter::reset(bool searches)
{
    d_searches = searches;
    d_samples.assign(d_origin, 0);
    d_first = 0;
    d_end = d_triggered = d_covered = d_averaged = d_origin;
    d_triggers.clear();
    d_open.reset();
}

void frame_cutter::add_samples(const sample* samples, size_t count)
{
    d_samples.resize(d_samples.size() + count);
    auto* out = reinterpret_cast<float*>(d_samples.data() + d_samples.size() - count);
    const auto* in = reinterpret_cast<const float*>(samples);
    for (size_t i = 0; i < 2 * count; ++i)
        out[i] = std::abs(in[i]) < largest ? in[i] : 0;
    d_end += count;
}

void frame_cutter::add_triggers(const uint8_t* triggers, size_t count)
{
    // One try reaches two symbols to each side.
    for (size_t i = 0; i < count; ++i) {
        const uint64_t place = d_triggered + i * d_decimation;
        if ((triggers[i] != 0 || d_searches) && place >= d_covered) {
            d_triggers.push_back(place);
            d_covered = place + 2 * d_grid.period();
        }
    }
    d_triggered += count * d_decimation;
}

void frame_cutter::average_to(uint64_t end)
{
    for (; d_averaged + averaged_piece <= std::min(end, d_end); d_averaged += averaged_piece) {
        std::array<float, 16> sums{}, squares{};
        const auto* values = reinterpret_cast<const float*>(&d_samples[d_averaged - d_first]);
        for (size_t i = 0; i < 2 * averaged_piece; i += sums.size()) {
            for (size_t lane = 0; lane < sums.size(); ++lane) {
                sums[lane] += values[i + lane];
                squares[lane] += values[i + lane] * values[i + lane];
            }
        }
        std::complex<double> mean;
        double power = 0;
        for (size_t lane = 0; lane < sums.size(); lane += 2) {
            mean += std::complex<double>(sums[lane], sums[lane + 1]) / double{averaged_piece};
            power += (squares[lane] + squares[lane + 1]) / double{averaged_piece};
        }
        d_weight = std::min(d_weight + averaged_piece, averaged_samples);
        d_mean += (mean - d_mean) * (averaged_piece / d_weight);
        d_power += (power - d_power) * (averaged_piece / d_weight);
    }
}

// A mean that may be the signal's own is left in, or else a carrier near DC would lose by it.
const sample* frame_cutter::without_dc(uint64_t first, size_t count)
{
    average_to(first + count);
    const bool stands_out = std::norm(d_mean) * d_weight > 16 * (d_power - std::norm(d_mean));
    const sample dc = stands_out ? sample(d_mean) : 0;
    d_piece.assign(count, 0);
    const uint64_t begin = std::max(first, d_origin), end = std::min(first + count, d_end);
    if (begin < end)
        std::transform(d_samples.begin() + (begin - d_first), d_samples.begin() + (end - d_first),
                       d_piece.begin() + (begin - first), [dc](sample one) { return one - dc; });
    return d_piece.data();
}

uint64_t frame_cutter::end_of(const found& one) const
{
    const size_t rows = d_grid.sync_words.size() + d_format.rows(one.start.header.data_rows);
    return one.window + rows * d_grid.period() - d_grid.cp_len;
}

// A trigger lies about a symbol after its window.
std::optional<frame_cutter::found> frame_cutter::tried(uint64_t trigger)
{
    const uint64_t first = trigger - d_origin;
    const size_t count = 4 * d_grid.period();
    size_t skipped = 0; // of those windows, which belong to the open frame's own start
    if (d_open && d_open->window + d_grid.period() > first + d_reader.before())
        skipped = d_open->window + d_grid.period() - first - d_reader.before();
    if (skipped >= count)
        return {};
    const bool is_wary = d_open && trigger + 4 * d_grid.period() < end_of(*d_open);
    const uint64_t first_window = first + skipped + d_reader.before();
    const auto halves = d_reader.like_halves(
        without_dc(first_window, count - skipped + d_grid.fft_len), count - skipped);
    if (!preamble_reader::is_enough(halves, is_wary))
        return {};
    const uint64_t base = first + skipped + halves.place;
    auto start =
        d_reader.read(without_dc(base, d_reader.before() + d_reader.after()), halves, is_wary);
    if (!start || (d_open && base + start->window <= d_open->window + d_grid.period()))
        return {};
    const uint64_t window = base + start->window;
    return found{std::move(*start), window};
}

size_t frame_cutter::reach_of(size_t length) const
{
    return d_grid.cp_len + length / samples_per_slip;
}

// The windows follow the clock in whole samples. Each is rolled back by as much, so that the
// carriers' phases run on evenly.
frame_cutter::frame frame_cutter::cut(const found& one, uint64_t end)
{
    const size_t size = d_grid.fft_len, period = d_grid.period(), words = d_grid.sync_words.size();
    const ofdm_header& header = one.start.header;
    const size_t length = std::min(end_of(one), end + d_grid.cp_len) - one.window;
    const size_t rows = (length + d_grid.cp_len) / period;
    const auto reach = static_cast<ptrdiff_t>(reach_of(length));
    const sample* samples = without_dc(one.window, length + reach);

    std::vector<sample> turns(size);
    for (size_t i = 0; i < size; ++i)
        turns[i] = turn(-one.start.frequency * static_cast<double>(i));
    frame made{header, one.window - std::min(one.window, d_origin), one.start.frequency / two_pi,
               std::vector<sample>(rows * size)};
    ptrdiff_t slip = 0;
    double moment = 0,
           lever = samples_per_slip * samples_per_slip / 4.0; // of a line through delays
    for (size_t row = 0; row < rows; ++row) {
        const auto window = [&] { return static_cast<ptrdiff_t>(row * period) + slip; };
        const auto time = static_cast<double>(row * period);
        const double delay = moment / lever * time;
        if (row % 4 == 1) {
            const ptrdiff_t back = std::min(reach, static_cast<ptrdiff_t>(row * period));
            slip = std::clamp(one.start.windows.shift(delay), -back, reach);
        }
        if (row >= words && d_format.is_training(row - words, header.data_rows)) {
            const double late = d_reader.delay(one.start, samples + window(), row - words,
                                               std::lround(delay) - slip);
            moment += time * (static_cast<double>(slip) + late);
            lever += time * time;
        }
        const sample phase = turn(-one.start.frequency * static_cast<double>(window()));
        const sample* in = samples + window();
        sample* out = &made.rows[row * size];
        for (size_t i = 0; i < size; ++i)
            out[i] = times(times(in[i], turns[i]), phase);
        const auto whole = static_cast<ptrdiff_t>(size);
        std::rotate(out, out + (whole - slip % whole) % whole, out + size);
    }
    return made;
}

void frame_cutter::forget()
{
    uint64_t needed = std::min(d_triggers.empty() ? d_triggered : d_triggers.front(), d_end);
    needed -= d_origin;
    if (d_open)
        needed = std::min(needed, d_open->window);
    average_to(needed);
    needed = std::min(needed, d_averaged);
    if (needed > d_first + d_samples.size() / 2) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + (needed - d_first));
        d_first = needed;
    }
}

std::optional<frame_cutter::frame> frame_cutter::next(bool has_ended)
{
    for (;;) {
        const uint64_t trigger = d_triggers.empty() ? d_triggered : d_triggers.front();
        const bool is_last = has_ended && d_triggers.empty();
        if (d_open) {
            const uint64_t end = end_of(*d_open);
            const uint64_t needed = end + reach_of(end - d_open->window);
            if (is_last || (trigger >= end && d_end >= needed)) {
                if (end < d_end) // the next frame may follow at once, and then needs no trigger
                    d_triggers.push_front(end);
                return cut(*std::exchange(d_open, std::nullopt), d_end);
            }
        }
        const uint64_t needed = trigger + 2 * d_grid.period() + d_reader.after();
        if (d_triggers.empty() || (!has_ended && d_end < needed)) {
            forget();
            return {};
        }
        d_triggers.pop_front();
        if (auto one = tried(trigger)) {
            const uint64_t window = one->window;
            if (const auto before = std::exchange(d_open, std::move(one)))
                return cut(*before, std::min(window, d_end));
        }
    }
}

} // namespace gr::shaping
