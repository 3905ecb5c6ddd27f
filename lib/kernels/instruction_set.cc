// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/instruction_set.h"

#include "support/require.h"

#include <cstdlib>
#include <strings.h>

namespace gr::reedmuller {
namespace {

bool restrict_to(const char* wanted)
{
    if (wanted == nullptr || *wanted == '\0')
        return false;
    std::string available;
    // With a single target, as on AArch64, Highway is not asked what it thinks is there.
    constexpr bool single_target = (HWY_TARGETS & (HWY_TARGETS - 1)) == 0;
    for (int64_t rest = HWY_SUPPORTED_TARGETS & HWY_TARGETS; rest != 0;
         rest &= rest - 1) {
        const int64_t target = rest & -rest;
        if (strcasecmp(wanted, instruction_set_name(target)) == 0) {
            if constexpr (!single_target)
                hwy::DisableTargets(~target);
            return true;
        }
        available += concat(' ', instruction_set_name(target));
    }
    throw std::invalid_argument(concat(
        "REEDMULLER_ISA is \"", wanted, "\", but this machine offers:", available));
}

} // namespace

const char* instruction_set_name(int64_t target)
{
    if (target == HWY_AVX3)
        return "AVX-512";
    return target == HWY_EMU128 ? "generic" : hwy::TargetName(target);
}

void obey_instruction_set_variable()
{
    [[maybe_unused]] static const bool once = restrict_to(std::getenv("REEDMULLER_ISA"));
}

} // namespace gr::reedmuller
