// SPDX-License-Identifier: GPL-3.0-or-later
// What each block of a link does with a frame.
#pragma once

#include "blocks/support/setting.h"

#include <atomic>

namespace gr::shaping
{

/// E|noise|^2 for all symbols, which any thread may set.
using shared_variance = std::shared_ptr<std::atomic<float>>;

/// Between any two layers that frame_blocks.h has a block for. `variance` is for the symbols of a
/// receiver. Throws std::invalid_argument if `packed` payload is not whole bytes.
setting link_setting(const link& design, const std::string& name, step layers, bool packed,
                     const shared_variance& variance);

/// Between data and code words.
setting code_setting(const ldpc& code, const std::string& name, step layers);

} // namespace gr::shaping
