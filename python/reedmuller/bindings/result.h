// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "bindings.h"

#include <gnuradio/reedmuller/decoder.h>

#include <array>

namespace gr::reedmuller::python {

//! What a decoder found. Each array is made when it is first asked for, since making all
//! of them takes longer than decoding a frame.
class result
{
public:
    enum field {
        bits,
        codewords,
        metric,
        ok,
        permutations,
        operations,
        margin,
        error_probability,
        fields
    };

    //! Room for frames in this shape.
    result(code code, shape_type shape, std::size_t frames);

    //! One frame of any length.
    result(py::array message, py::array word, const frame_result& frame);

    //! From the arrays of all fields.
    explicit result(const py::tuple& arrays);

    uint8_t* message_bits() { return d_bits.get(); }
    frame_result* frames() { return d_frames.data(); }

    py::object get(field which);

private:
    py::object make(field which);

    template <class T>
    py::object column(T frame_result::*member) const;

    std::optional<code> d_code;
    shape_type d_shape;
    std::unique_ptr<uint8_t[]> d_bits;
    std::vector<frame_result> d_frames;
    std::array<py::object, fields> d_arrays;
};

} // namespace gr::reedmuller::python
