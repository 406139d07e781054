// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/sample_window.h"

#include "dsp/pulse.h"

#include <algorithm>
#include <array>
#include <cmath>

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

sample beyond_chance(sample estimate, float variance)
{
    const float size = std::norm(estimate);
    return size > 3 * variance ? estimate * (1 - variance / size) : 0;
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
    return beyond_chance(found.squares / (2 * found.energy), 0.5F / static_cast<float>(symbols));
}

void sample_window::load(const front_end& signal, int64_t start, size_t symbols)
{
    d_symbols = symbols;
    const size_t all = symbols + 2 * margin;
    split(signal.at(start - 2 * int64_t{margin}), all, d_halves[0].resize(all),
          d_halves[1].resize(all));
}

moments sample_window::measured(size_t first, size_t count)
{
    const moments a = measure(d_halves[0].start() + margin + first, count);
    const moments b = measure(d_halves[1].start() + margin + first, count);
    return {a.sum + b.sum, a.energy + b.energy, a.squares + b.squares};
}

sample sample_window::mean(size_t first, size_t count)
{
    return true_mean(measured(first, count), 2 * count, count);
}

bool sample_window::clean(sample offset, size_t first, bool balance)
{
    const size_t all = d_symbols + 2 * margin;
    const size_t count = d_symbols - first;
    for (iq_buffer& half : d_halves)
        adjust(half.start(), all, offset, 0, 1);
    const moments found = measured(first, count);
    const float power = found.energy / static_cast<float>(2 * count);
    if (!(power > 1e-30F))
        return false;
    const sample image = balance ? image_share(found, count) : 0;
    for (iq_buffer& half : d_halves)
        adjust(half.start(), all, 0, image, 1 / std::sqrt(power));
    return true;
}

void sample_window::retune(double frequency)
{
    const auto all = static_cast<int>(d_symbols + 2 * margin);
    d_cycles.resize(all + iq_buffer::slack);
    const auto step = static_cast<float>(-frequency);
    for (int half = 0; half < 2; ++half) {
        const float first = step * static_cast<float>(half - all) / 2;
        for (int i = 0; i < all; ++i)
            d_cycles[i] = first + step * static_cast<float>(i);
        rotate(d_halves[half].start(), d_cycles.data(), all);
    }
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
        for (size_t half = 0; half < 2; ++half)
            filter(d_halves[half].start() + fine / phases, bank[fine % phases][half].data(), taps,
                   out + done, length, half > 0);
    }
}

} // namespace gr::shaping
