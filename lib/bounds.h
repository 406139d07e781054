// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdio>
#include <cstdlib>

namespace gr::shaping
{

/// Aborts a sanitizer build unless the condition holds. It is for reads that stay within a
/// buffer's spare room, where AddressSanitizer sees nothing wrong.
inline void check_bounds([[maybe_unused]] bool within, [[maybe_unused]] const char* what)
{
#ifdef SHAPING_CHECK_BOUNDS
    if (!within) {
        std::fprintf(stderr, "out of bounds: %s\n", what);
        std::abort();
    }
#endif
}

} // namespace gr::shaping
