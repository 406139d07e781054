// SPDX-License-Identifier: GPL-3.0-or-later
// The tables of a codec, code or link as bytes, and the fields that are not whole numbers.
#pragma once

#include <gnuradio/shaping/codec.h>

namespace gr::shaping
{

/// The kind, then each field's name and values. Each has its length first, and every number is an
/// unsigned LEB128.
std::vector<uint8_t> to_bytes(const tables& description);

/// Throws std::invalid_argument unless to_bytes() could have given them.
tables from_bytes(const uint8_t* bytes, size_t count);

/// The bits of each value, so that it comes back exactly.
std::vector<int64_t> from_reals(const std::vector<double>& values);

// A field that is missing has no values.
std::vector<double> reals_in(const tables& description, const std::string& name);
std::vector<size_t> sizes_in(const tables& description, const std::string& name);

} // namespace gr::shaping
