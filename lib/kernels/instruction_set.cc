// SPDX-License-Identifier: GPL-3.0-or-later

#include "kernels/instruction_set.h"

#include "codes/require.h"

#include <hwy/targets.h>

#include <strings.h>
#include <cstdlib>

namespace gr::reedmuller {
namespace {

bool restrict_to(const char* wanted)
{
    if (wanted == nullptr || *wanted == '\0')
        return false;
    std::string available;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
        if (strcasecmp(wanted, instruction_set_name(target)) == 0) {
            hwy::DisableTargets(~target);
            return true;
        }
        available += concat(' ', instruction_set_name(target));
    }
    throw std::invalid_argument(
        concat("REEDMULLER_ISA is \"", wanted, "\", but this machine offers:", available));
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
