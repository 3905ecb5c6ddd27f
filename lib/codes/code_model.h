// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/code.h>

namespace gr::reedmuller {

class tree_code;

//! What the header of burst format 1 says of a code that is not RM(r, m).
constexpr uint8_t checked_burst_id = 253, sized_burst_id = 254, standard_burst_id = 255;

struct code_parameters {
    std::string name;
    std::size_t n = 0;
    std::size_t k = 0;
    std::size_t d = 0;
    bool systematic = false;
    uint8_t burst_id = 0; //!< What the header of burst format 1 says of it.
    int r = -1;
    int m = -1;
};

//! What stands behind a `code`. Each family of codes is a subclass.
class code_model
{
public:
    explicit code_model(code_parameters parameters) : d_parameters(std::move(parameters))
    {
    }
    virtual ~code_model() = default;

    const code_parameters& parameters() const { return d_parameters; }

    //! k unpacked bits to n unpacked bits.
    virtual void encode(const uint8_t* message, uint8_t* word) const = 0;

    //! What permutation decoding needs. Without it, every message is tried.
    virtual const tree_code* tree() const { return nullptr; }

    static const code_model& of(const code& code) { return *code.d_model; }
    static code wrap(std::shared_ptr<const code_model> model)
    {
        return code(std::move(model));
    }

private:
    code_parameters d_parameters;
};

//! Whether a code is from checked_code(), even at a size that has no check bits.
inline bool is_checked(const code& code)
{
    return code_model::of(code).parameters().burst_id == checked_burst_id;
}

} // namespace gr::reedmuller
