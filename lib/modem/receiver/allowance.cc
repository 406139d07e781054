// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/allowance.h"

#include "modem/frame_builder.h"

#include <gnuradio/shaping/peaks.h>

namespace gr::shaping
{

allowance::allowance(const mode& used) : power_moments(used.coding.power_moments())
{
    if (!std::isfinite(used.peak_limit_db))
        return;
    const frame_layout layout(used);
    const std::vector<sample> sent = idle_frames(used, 60000);
    const std::vector<sample> heard = after_peak_reduction(sent, used.peak_limit_db);
    struct sums {
        double count = 0, sent = 0, heard = 0, product = 0;
        std::array<double, 3> moments{};
    } known, data;
    for (size_t i = 0; i < sent.size(); ++i) {
        const size_t place = i % layout.symbols();
        sums& to = place < prefix_symbols ||
                           (place - prefix_symbols) % (layout.spacing + 1) == layout.spacing
                       ? known
                       : data;
        const double re = heard[i].real(), im = heard[i].imag(), power = re * re + im * im;
        ++to.count;
        to.sent += sent[i].real() * sent[i].real() + sent[i].imag() * sent[i].imag();
        to.heard += power;
        to.product += re * sent[i].real() + im * sent[i].imag();
        to.moments[0] += power * power;
        to.moments[1] += power * power * power;
        to.moments[2] += power * power - 8 * re * re * im * im;
    }
    const double known_gain = known.product / known.sent, power = data.heard / data.count;
    scale = static_cast<float>(known_gain / std::sqrt(power));
    known_error = static_cast<float>(known.heard / known.sent / (known_gain * known_gain) - 1);
    data_gain = static_cast<float>(data.product / std::sqrt(data.sent * data.heard));
    for (size_t i = 0; i < power_moments.size(); ++i)
        power_moments[i] = data.moments[i] / data.count / std::pow(power, i == 1 ? 3 : 2);
}

} // namespace gr::shaping
