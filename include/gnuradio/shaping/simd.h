// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/shaping/api.h>

#include <string>
#include <vector>

namespace gr::shaping
{

/// The instruction sets that this build and this processor share, best first; "plain" is last.
SHAPING_API std::vector<std::string> simd_targets();

/// The instruction set in use.
SHAPING_API std::string simd_target();

/// Switches the whole process to one of simd_targets(). Call it while no codec runs.
SHAPING_API void set_simd_target(const std::string& name);

} // namespace gr::shaping
