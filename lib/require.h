// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>

namespace gr::shaping
{

inline void require(bool holds, const char* rule)
{
    if (!holds)
        throw std::invalid_argument(rule);
}

} // namespace gr::shaping
