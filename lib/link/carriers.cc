// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/carriers.h"

#include "require.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::shaping
{
namespace
{

using sample = std::complex<float>;

constexpr size_t most_symbols = size_t{1} << 24;
constexpr size_t most_sections = 16;
constexpr size_t zero_runs = 64;
constexpr float certain_zero = -35;

// Returns those that are in no group.
std::vector<size_t> check_carriers(const link::carrier_plan& plan)
{
    const size_t width = plan.powers.size();
    require(width > 0 && plan.rows > 0 && plan.rows <= most_symbols / width,
            "a frame must have 1 to 2^24 symbols");
    std::vector<bool> is_used(width);
    for (const link::carrier_group& group : plan.groups) {
        require(!group.carriers.empty(), "each group needs a carrier");
        for (const size_t carrier : group.carriers) {
            require(carrier < width && !is_used[carrier], "a carrier can be in only one group");
            require(plan.powers[carrier] > 1e-20 && plan.powers[carrier] < 1e20,
                    "a carrier in a group needs a power");
            is_used[carrier] = true;
        }
        for (const size_t section : group.sections)
            require(section < most_sections, "sections must be 0 to 15");
    }
    require(!plan.groups.empty(), "a link needs a carrier in use");
    std::vector<size_t> unused;
    for (size_t carrier = 0; carrier < width; ++carrier)
        if (!is_used[carrier])
            unused.push_back(carrier);
    return unused;
}

} // namespace

carriers::carriers(size_t word_bits, const link::carrier_plan& plan) : d_word_bits(word_bits)
{
    d_unused = check_carriers(plan);
    d_width = plan.powers.size();
    symbols = plan.rows * d_width;
    for (const link::carrier_group& given : plan.groups) {
        std::vector<size_t> levels(given.sections.size());
        std::iota(levels.begin(), levels.end(), 0);
        const size_t count = plan.rows * given.carriers.size();
        group own{qam(2 * count * levels.size(), given.distribution, levels),
                  given.matcher.has_value(),
                  given.sections,
                  {}};
        for (const size_t carrier : given.carriers) {
            const double power = plan.powers[carrier];
            const auto size = static_cast<float>(std::sqrt(power));
            own.members.push_back({carrier, size, 1 / size});
            const double share = power * power / static_cast<double>(d_width);
            power_moments[0] += share * own.points.power_moments[0];
            power_moments[1] += share * power * own.points.power_moments[1];
            power_moments[2] += share * own.points.power_moments[2];
        }
        d_groups.push_back(std::move(own));
    }
    lay_out();
}

void carriers::lay_out()
{
    size_t sent = 0;
    for (group& own : d_groups) {
        qam& points = own.points;
        sent += points.levels * points.values;
        if (!own.is_shaped)
            continue;
        indices += points.values;
        for (size_t level = 1; level < points.levels; ++level, d_label_bits += points.values)
            points.start[level] = d_label_bits;
    }
    require(sent <= d_word_bits, "the carriers hold more bits than the code word has");
    d_zeros = d_word_bits - sent;
    size_t next = fixed_bits();
    for (group& own : d_groups) {
        const size_t free_levels = own.is_shaped ? 1 : own.points.levels;
        for (size_t level = 0; level < free_levels; ++level, next += own.points.values)
            own.points.start[level] = next;
    }
}

std::vector<uint32_t> carriers::places(size_t sent_data) const
{
    require(fixed_bits() <= sent_data && d_zeros < sent_data,
            "the code has too few data bits for these carriers");
    std::vector<uint32_t> found(d_word_bits);
    size_t place = 0, run = 0;
    // The zeros lie in runs all over the data, so that what is left of the code keeps its degrees.
    const auto next_place = [&](size_t bits_placed) {
        for (; run < zero_runs && bits_placed >= run * (sent_data - d_zeros) / zero_runs; ++run)
            for (size_t i = run * d_zeros / zero_runs; i < (run + 1) * d_zeros / zero_runs; ++i)
                found[d_label_bits + i] = place++;
        return place++;
    };
    size_t placed = 0;
    for (size_t section = 0; section < most_sections; ++section)
        for (const group& own : d_groups)
            for (size_t level = 0; level < own.points.levels; ++level)
                for (size_t i = 0; own.sections[level] == section && i < own.points.values; ++i)
                    found[own.points.start[level] + i] = next_place(placed++);
    for (size_t bit = 0; bit < d_label_bits; ++bit)
        require(found[bit] < sent_data, "all amplitude bits must be data bits that the code sends");
    return found;
}

void carriers::label(const uint8_t* amplitudes, uint8_t* word) const
{
    for (const group& own : d_groups) {
        if (own.is_shaped) {
            own.points.label(amplitudes, word);
            amplitudes += own.points.values;
        }
    }
    std::fill_n(word + d_label_bits, d_zeros, 0);
}

void carriers::unlabel(const uint8_t* word, uint8_t* amplitudes) const
{
    for (const group& own : d_groups) {
        if (own.is_shaped) {
            own.points.unlabel(word, amplitudes);
            amplitudes += own.points.values;
        }
    }
}

void carriers::map(const uint8_t* word, float* out) const
{
    thread_local std::vector<sample> values;
    auto* frame = reinterpret_cast<sample*>(out);
    for (size_t row = 0; !d_unused.empty() && row < symbols; row += d_width)
        for (const size_t carrier : d_unused)
            frame[row + carrier] = 0;
    for (const group& own : d_groups) {
        values.resize(std::max(values.size(), own.points.symbols));
        const sample* value = values.data();
        own.points.map(word, reinterpret_cast<float*>(values.data()));
        for (size_t row = 0; row < symbols; row += d_width)
            for (const member& one : own.members)
                frame[row + one.carrier] = *value++ * one.size;
    }
}

void carriers::demap_any(const float* in, const float* variances, size_t stride, float* llr) const
{
    thread_local std::vector<sample> values;
    thread_local std::vector<float> noise;
    const auto* frame = reinterpret_cast<const sample*>(in);
    for (const group& own : d_groups) {
        values.resize(std::max(values.size(), own.points.symbols));
        noise.resize(values.size());
        sample* __restrict value = values.data();
        float* __restrict variance = noise.data();
        for (size_t row = 0; row < symbols; row += d_width) {
            for (const member one : own.members) {
                *value++ = frame[row + one.carrier] * one.inverse;
                *variance++ = variances[stride * (row + one.carrier)] * one.inverse * one.inverse;
            }
        }
        own.points.demap_varying(reinterpret_cast<const float*>(values.data()), noise.data(), llr);
    }
    std::fill_n(llr + d_label_bits, d_zeros, certain_zero);
}

void carriers::demap(const float* in, float noise_variance, float* llr) const
{
    demap_any(in, &noise_variance, 0, llr);
}

void carriers::demap_varying(const float* in, const float* noise_variances, float* llr) const
{
    demap_any(in, noise_variances, 1, llr);
}

} // namespace gr::shaping
