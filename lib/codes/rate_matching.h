// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/tree_code.h"

namespace gr::reedmuller {

//! The sizes that sized and checked codes take.
constexpr std::size_t max_sized_k = 1024;
constexpr std::size_t max_sized_n = 4096;

//! A row_rule as a table holds it. Blocks of no bits are not there.
struct listed_rule {
    int least;
    row_rule::block blocks[4];

    row_rule rule() const;
};

//! \throws std::invalid_argument, which names `function`, if the size is out of range.
void require_size(const std::string& function, int k, int n);

//! The mother that sized_code() takes for a size. docs/formats.md fixes it.
row_rule sized_mother(std::size_t k, std::size_t n);

/*!
 * \brief Fits a mother code to a size, by shortening, puncturing and repeating it.
 *
 * \param parameters the name, n, k and burst id. The rest is filled in.
 * \param check_bits up to 16, which follow the message. The mother must have rows for
 * both.
 */
code rate_matched(code_parameters parameters,
                  const row_rule& mother,
                  std::size_t check_bits);

} // namespace gr::reedmuller
