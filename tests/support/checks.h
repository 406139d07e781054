// SPDX-License-Identifier: GPL-3.0-or-later
// Checks of C++ parts that Python cannot reach. test_native_checks.py runs them one at a time.
#pragma once

#include <cmath>
#include <iostream>
#include <map>
#include <string>

inline int failures = 0;

inline void near(const char* what, double found, double wanted, double tolerance)
{
    std::cout << what << ' ' << found << ", wanted " << wanted << " within " << tolerance << '\n';
    failures += !(std::abs(found - wanted) <= tolerance);
}

inline void expect(const char* what, bool holds)
{
    std::cout << what << (holds ? " holds\n" : " FAILS\n");
    failures += !holds;
}

#define EXPECT(condition) expect(#condition, static_cast<bool>(condition))
#define CHECK(name) {#name, name}

/// Runs the check that the first argument names. Without one, it lists them.
inline int run_check(const std::map<std::string, void (*)()>& checks, int count, char** words)
{
    if (count > 1)
        checks.at(words[1])();
    else
        for (const auto& check : checks)
            std::cout << check.first << '\n';
    return failures > 0 ? 1 : 0;
}
