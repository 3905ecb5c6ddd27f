// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/code_model.h"

namespace gr::reedmuller {

//! A short code given by its generator matrix, plus a fixed scrambling word.
class linear_code final : public code_model
{
public:
    struct column {
        uint32_t taps = 0; //!< Bit j is set if message bit j is added in.
        uint8_t offset = 0;
    };

    linear_code(std::string name, std::size_t k, std::vector<column> columns);

    //! The most message bits for which it is reasonable to go through every message.
    static constexpr std::size_t max_k = 16;

    //! The minimum distance of a code with these columns.
    static std::size_t distance(std::size_t k, const std::vector<column>& columns);

    //! The columns of any code with k <= 32, found by encoding.
    static std::vector<column> columns_of(const code& code);

    void encode(const uint8_t* message, uint8_t* word) const override;

private:
    std::vector<column> d_columns;
};

} // namespace gr::reedmuller
