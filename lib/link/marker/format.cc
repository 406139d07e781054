// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/marker/format.h"

#include "random.h"

#include <stdexcept>
#include <string>

namespace gr::shaping::markers
{
namespace
{

constexpr uint64_t marker_seed = (uint64_t{7} << 32) + 76; // for low side lobes
constexpr uint64_t pilot_seed = uint64_t{8} << 32;
constexpr uint64_t lead_seed = (uint64_t{9} << 32) + 106; // for little likeness to the marker

std::vector<sample> random_qpsk(uint64_t seed, size_t count)
{
    std::vector<sample> symbols(count);
    for (size_t i = 0; i < count; ++i) {
        const uint64_t random = splitmix(seed, i);
        const float re = (random >> 63) != 0 ? -1 : 1;
        const float im = ((random >> 62) & 1) != 0 ? -1 : 1;
        symbols[i] = sample(re, im) * 0.70710678F;
    }
    return symbols;
}

bool all_finite(const std::vector<sample>& symbols)
{
    return std::all_of(symbols.begin(), symbols.end(),
                       [](sample value) { return std::norm(value) < 1e18F; });
}

void check_length(size_t length)
{
    if (length < 1 || length > (size_t{1} << 24))
        throw std::invalid_argument("length must be from 1 to 16777216 symbols");
}

} // namespace

std::vector<sample> marker_sequence()
{
    return random_qpsk(marker_seed, 64);
}

// Each spacing has its own sequence, so that a wrong one shows even in frames of the right size.
std::vector<sample> pilot_sequence(size_t length, size_t spacing)
{
    check_length(length);
    return random_qpsk(pilot_seed + spacing, pilot_count(length, spacing));
}

std::vector<sample> lead_sequence()
{
    return random_qpsk(lead_seed, 1024);
}

size_t pilot_count(size_t length, size_t spacing)
{
    return spacing == 0 ? 0 : (length - 1) / spacing + 1;
}

void frame_format::check() const
{
    check_length(length);
    const auto differs = [this](sample value) { return value != marker.front(); };
    if (marker.size() < 16 || !all_finite(marker) ||
        std::none_of(marker.begin(), marker.end(), differs))
        throw std::invalid_argument("a marker needs 16 finite symbols or more, and not all alike");
    const size_t count = pilot_count(length, spacing);
    if (pilots.size() != count || !all_finite(pilots))
        throw std::invalid_argument("pilots must be " + std::to_string(count) +
                                    " finite symbols for this length and spacing");
    if (!lead.empty() && (lead.size() < marker.size() || !all_finite(lead)))
        throw std::invalid_argument(
            "lead must be empty, or finite and as long as the marker or longer");
}

} // namespace gr::shaping::markers
