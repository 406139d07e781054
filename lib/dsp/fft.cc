// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fft.h"

#include <array>

namespace gr::shaping
{

void fft(std::vector<sample>& values)
{
    static const auto twiddles = [] {
        std::array<sample, max_fft_size / 2> made;
        for (size_t i = 0; i < made.size(); ++i)
            made[i] = sample(std::polar(1.0, -two_pi * static_cast<double>(i) / max_fft_size));
        return made;
    }();
    const size_t size = values.size();
    for (size_t i = 1, reversed = 0; i < size; ++i) {
        for (size_t bit = size / 2; ((reversed ^= bit) & bit) == 0;)
            bit /= 2;
        if (i < reversed)
            std::swap(values[i], values[reversed]);
    }
    for (size_t half = 1; half < size; half *= 2) {
        for (size_t first = 0; first < size; first += 2 * half) {
            for (size_t i = 0; i < half; ++i) {
                const sample odd =
                    values[first + half + i] * twiddles[i * (twiddles.size() / half)];
                values[first + half + i] = values[first + i] - odd;
                values[first + i] += odd;
            }
        }
    }
}

} // namespace gr::shaping
