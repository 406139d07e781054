// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/sample_window.h"

#include "bounds.h"
#include "dsp/pulse.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

namespace gr::shaping
{
namespace
{

constexpr int64_t phases = 256; // timings within a symbol
constexpr size_t taps = 2 * pulse_reach + 1;
using filter_bank = std::array<std::array<std::array<float, taps>, 2>, phases>;

const filter_bank& matched_filters()
{
    static const filter_bank bank = [] {
        filter_bank made{};
        for (int64_t phase = 0; phase < phases; ++phase)
            for (int half = 0; half < 2; ++half)
                for (size_t t = 0; t < taps; ++t)
                    made[phase][half][t] =
                        static_cast<float>(pulse(static_cast<double>(t) - pulse_reach + half / 2.0 -
                                                 static_cast<double>(phase) / phases) /
                                           2);
        return made;
    }();
    return bank;
}

sample beyond_chance(sample estimate, float variance, float least = 3)
{
    const float size = std::norm(estimate);
    return size > least * variance ? estimate * (1 - variance / size) : 0;
}

} // namespace

sample true_mean(moments found, size_t count, size_t symbols)
{
    const sample mean = found.sum / static_cast<float>(count);
    const float power = std::max(found.energy / static_cast<float>(count) - std::norm(mean), 0.0F);
    return beyond_chance(mean, power / static_cast<float>(symbols));
}

sample image_share(moments found, size_t symbols)
{
    // Chance in a few symbols is more than most radios have.
    return beyond_chance(found.squares / (2 * found.energy), 0.5F / static_cast<float>(symbols),
                         symbols < 2048 ? 16 : 3);
}

void sample_window::load(const front_end& signal, int64_t start, size_t symbols)
{
    d_symbols = symbols;
    split(signal.at(start - 2 * int64_t{margin}, 2 * size()), size(), d_halves[0].resize(size()),
          d_halves[1].resize(size()));
    // Kernels work on into the slack, where old values would grow or shrink without end.
    for (const size_t which : {0, 1})
        clear(half(which) + size(), iq_buffer::slack);
}

void sample_window::resize_as(const sample_window& other)
{
    d_symbols = other.d_symbols;
    for (iq_buffer& each : d_halves)
        clear(each.resize(size()), size() + iq_buffer::slack);
}

void sample_window::conjugate()
{
    for (const size_t which : {0, 1})
        std::transform(half(which).im, half(which).im + size(), half(which).im, std::negate());
}

moments sample_window::measured(size_t first, size_t count)
{
    check_bounds(first + count <= d_symbols, "a sample window's moments");
    const moments a = measure(d_halves[0].start() + margin + first, count);
    const moments b = measure(d_halves[1].start() + margin + first, count);
    return {a.sum + b.sum, a.energy + b.energy, a.squares + b.squares};
}

sample sample_window::mean(size_t first, size_t count)
{
    return true_mean(measured(first, count), 2 * count, count);
}

void sample_window::subtract(sample offset)
{
    if (offset != sample(0))
        for (const size_t which : {0, 1})
            adjust(half(which), size(), offset, 0, 1);
}

bool sample_window::normalise(size_t first, bool balance)
{
    const size_t count = d_symbols - first;
    const moments found = measured(first, count);
    const float power = found.energy / static_cast<float>(2 * count);
    if (!(power > 1e-30F))
        return false;
    const sample image = balance ? image_share(found, count) : 0;
    for (const size_t which : {0, 1})
        adjust(half(which), size(), 0, image, 1 / std::sqrt(power));
    return true;
}

void sample_window::retune(double frequency)
{
    rotate(half(0), size(), 0, -frequency);
    rotate(half(1), size(), -frequency / 2, -frequency);
}

void sample_window::read(double first, double clock, size_t count, iq_view out)
{
    // One timing serves a stretch, over which 200 ppm drift by a hundredth of a symbol.
    const size_t stretch = clock == 0 ? 1024 : iq_buffer::slack;
    const filter_bank& bank = matched_filters();
    for (size_t done = 0; done < count; done += stretch) {
        const size_t length = std::min(stretch, count - done);
        const auto index = static_cast<double>(done);
        const double time = margin - pulse_reach + first + index + (index + stretch / 2.0) * clock;
        const int64_t fine = std::llround(time * phases);
        check_bounds(fine >= 0 && fine / phases + length + taps - 1 <= size(),
                     "a sample window's filter");
        for (const size_t which : {0, 1})
            filter(half(which) + fine / phases, bank[fine % phases][which].data(), taps, out + done,
                   length, which > 0);
    }
}

} // namespace gr::shaping
