// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"

namespace gr::reedmuller {

constexpr std::size_t max_sized_k = 1024;
constexpr std::size_t max_sized_n = 4096;

//! The mother that sized_code() takes for a size. docs/formats.md fixes it.
row_rule mother_for(std::size_t k, std::size_t n);

//! k bits in n, by shortening, puncturing and repeating a mother with k rows or more.
code rate_matched(const row_rule& mother, std::size_t k, std::size_t n);

} // namespace gr::reedmuller
