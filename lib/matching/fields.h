// SPDX-License-Identifier: GPL-3.0-or-later
// Checked reading of a design's tables. Nothing else in a codec trusts its input.
#pragma once

#include <gnuradio/shaping/codec.h>

#include <stdexcept>

namespace gr::shaping
{

constexpr size_t max_block = size_t{1} << 24;
constexpr size_t max_alphabet = 256;

inline void require(bool condition, const std::string& field, const std::string& rule)
{
    if (!condition)
        throw std::invalid_argument("table '" + field + "' " + rule);
}

/// A field of min_size to max_size values, each from low to high.
inline std::vector<size_t> list_field(const tables& from, const std::string& name, size_t min_size,
                                      size_t max_size, size_t low, size_t high)
{
    const auto found = from.fields.find(name);
    require(found != from.fields.end(), name, "is missing");
    const std::vector<int64_t>& values = found->second;
    require(values.size() >= min_size && values.size() <= max_size, name,
            "must hold " + std::to_string(min_size) + " to " + std::to_string(max_size) +
                " values");
    for (const int64_t value : values)
        if (value < 0 || static_cast<size_t>(value) < low || static_cast<size_t>(value) > high)
            require(false, name,
                    "must lie between " + std::to_string(low) + " and " + std::to_string(high));
    return {values.begin(), values.end()};
}

inline size_t field(const tables& from, const std::string& name, size_t low, size_t high)
{
    return list_field(from, name, 1, 1, low, high).front();
}

inline uint64_t seed_field(const tables& from)
{
    return field(from, "seed", 0, UINT32_MAX);
}

} // namespace gr::shaping
