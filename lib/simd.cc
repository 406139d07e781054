// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/simd.h>

#include <hwy/targets.h>

#include <stdexcept>

namespace gr::shaping
{
namespace
{

std::string name_of(int64_t target)
{
    return (target & (HWY_SCALAR | HWY_EMU128)) != 0 ? "plain" : hwy::TargetName(target);
}

// Remembered, because Highway reports only the chosen target once one is forced.
const std::vector<int64_t>& usable()
{
    static const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
    return targets;
}

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : usable())
        names.push_back(name_of(target));
    return names;
}

std::string simd_target()
{
    return name_of(hwy::SupportedAndGeneratedTargets().front());
}

void set_simd_target(const std::string& name)
{
    std::string choices;
    for (const int64_t target : usable()) {
        if (name_of(target) == name) {
            hwy::SetSupportedTargetsForTest(target);
            return;
        }
        choices += (choices.empty() ? "" : ", ") + name_of(target);
    }
    throw std::invalid_argument("SIMD target '" + name + "' is not available; use one of " +
                                choices);
}

} // namespace gr::shaping
