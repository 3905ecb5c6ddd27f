// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/code_model.h"
#include "codes/mother_code.h"

namespace gr::reedmuller {

/*!
 * \brief How the bits of a codeword map to the positions of its mother.
 *
 * The decoder keeps a frame in the order of `positions`, whose indices it calls rows.
 * First come the rows that are sent, then those that are known to be 0, then the erased.
 * A codeword is the sent rows, over and over until there are n bits.
 */
struct row_layout {
    std::vector<uint16_t> positions;
    std::size_t sent;
    std::size_t known;
    std::size_t check_bits = 0;
    //! For the first rows. In a codeword, those of the rows that are 1 add up to 0.
    std::vector<uint16_t> check_keys{};

    //! The sum of the check keys of so many unpacked bits.
    uint16_t syndrome(const uint8_t* bits, std::size_t rows) const
    {
        uint16_t sum = 0;
        for (std::size_t row = 0; row < rows; ++row)
            sum ^= check_keys[row] & -(bits[row] & 1);
        return sum;
    }
};

//! A code that is decoded on the tree of a mother code.
class tree_code : public code_model
{
public:
    tree_code(code_parameters parameters, mother_code mother, row_layout layout)
        : code_model(std::move(parameters)),
          d_mother(std::move(mother)),
          d_layout(std::move(layout))
    {
    }

    const tree_code* tree() const final { return this; }
    const mother_code& mother() const { return d_mother; }
    const row_layout& layout() const { return d_layout; }

    //! The k unpacked message bits of a word that is packed by row.
    virtual void recover(const uint8_t* packed_rows, uint8_t* message) const = 0;

private:
    mother_code d_mother;
    row_layout d_layout;
};

} // namespace gr::reedmuller
