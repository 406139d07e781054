// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "fec/triangle.h"

#include <optional>

namespace gr::shaping
{

/// Rows of the gap of which the others are sums, as conditions on the nodes that were set aside.
/// Nothing, if that takes more than `most`.
///
/// A row is as long as the matrix is wide, so each is judged by a short signature instead: whether
/// it holds under each of some pseudo-random choices of those nodes. With 64 choices more than the
/// rank, independent rows have dependent signatures one time in 2^64.
std::optional<sparse_rows> gap_basis(const triangle& parts, size_t nodes, size_t most);

} // namespace gr::shaping
