// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "kernels/highway_targets.h"

#include <cstdint>

namespace gr::reedmuller {

//! Returns the name that users know a Highway target by.
const char* instruction_set_name(int64_t target);

/*!
 * \brief Restricts Highway to the instruction set that REEDMULLER_ISA names, if any.
 * \throws std::invalid_argument if this processor does not have it.
 */
void obey_instruction_set_variable();

} // namespace gr::reedmuller
