// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/shaping/simd.h>

#include <hwy/targets.h>

#include <algorithm>
#include <stdexcept>

namespace gr::shaping
{
namespace
{

std::string name_of(int64_t target)
{
    return target == HWY_SCALAR ? "plain" : hwy::TargetName(target);
}

std::vector<int64_t> find_targets()
{
#if HWY_ARCH_ARM_A64 && !defined(HWY_NEON_WITHOUT_AES)
    // Early Highway offers NEON only with AES, which a Raspberry Pi 4 lacks and nothing here uses.
    hwy::SetSupportedTargetsForTest(hwy::SupportedTargets() | HWY_NEON);
#endif
    return hwy::SupportedAndGeneratedTargets();
}

// Remembered, because Highway reports only the chosen target once one is forced.
const std::vector<int64_t> usable = find_targets();

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names(usable.size());
    std::transform(usable.begin(), usable.end(), names.begin(), name_of);
    return names;
}

std::string simd_target()
{
    return name_of(hwy::SupportedAndGeneratedTargets().front());
}

void set_simd_target(const std::string& name)
{
    std::string choices;
    for (const int64_t target : usable) {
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
