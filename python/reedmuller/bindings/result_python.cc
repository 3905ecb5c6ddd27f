// SPDX-License-Identifier: GPL-3.0-or-later

#include "result.h"

#include <algorithm>

namespace gr::reedmuller::python {

result::result(code code, shape_type shape, std::size_t frames)
    : d_code(std::move(code)),
      d_shape(std::move(shape)),
      d_bits(new uint8_t[frames * d_code->k()]),
      d_frames(frames)
{
}

result::result(py::array message, py::array word, const frame_result& frame)
    : d_frames{ frame }, d_arrays{ std::move(message), std::move(word) }
{
}

result::result(const py::tuple& arrays)
{
    for (std::size_t i = 0; i < d_arrays.size(); ++i)
        d_arrays[i] = arrays[i];
}

py::object result::get(field which)
{
    if (!d_arrays[which])
        d_arrays[which] = make(which);
    return d_arrays[which];
}

template <class T>
py::object result::column(T frame_result::*member) const
{
    contiguous<T> values(d_shape);
    std::transform(d_frames.begin(),
                   d_frames.end(),
                   values.mutable_data(),
                   [&](const auto& frame) { return frame.*member; });
    return values;
}

py::object result::make(field which)
{
    switch (which) {
    case bits: {
        // A copy, so that the codewords stay right whatever is done to it.
        return contiguous<uint8_t>(appended(d_shape, d_code->k()), d_bits.get());
    }
    case codewords: {
        contiguous<uint8_t> words(appended(d_shape, d_code->n()));
        d_code->encode(d_bits.get(), d_frames.size(), words.mutable_data());
        return words;
    }
    case metric:
        return column(&frame_result::metric);
    case ok:
        return column(&frame_result::ok);
    case permutations:
        return column(&frame_result::permutations);
    case operations:
        return column(&frame_result::operations);
    case margin:
        return column(&frame_result::margin);
    default:
        return column(&frame_result::error_probability);
    }
}

namespace {

py::str describe(result& self)
{
    const py::array bits = self.get(result::bits);
    const py::object ok = self.get(result::ok),
                     probability = self.get(result::error_probability);
    const py::ssize_t message_bits = bits.shape(bits.ndim() - 1);
    if (bits.ndim() == 1)
        return py::str("<result: {} bits, {}, error_probability {:.2g}>")
            .format(
                message_bits, py::bool_(ok) ? "ok" : "not ok", py::float_(probability));
    return py::str("<result: {} frames of {} bits, {} ok, {:.2g} expected to be wrong>")
        .format(
            ok.attr("size"), message_bits, ok.attr("sum")(), probability.attr("sum")());
}

} // namespace

void bind_result(py::module& module)
{
    py::class_<result> type(
        module, "result", "What a decoder found: arrays with an entry for each frame.");
    const auto add = [&](const char* name, result::field which, const char* doc) {
        type.def_property_readonly(
            name, [which](result& self) { return self.get(which); }, doc);
    };
    add("bits", result::bits, "The messages, shape (..., k).");
    add("codewords", result::codewords, "Their codewords, shape (..., n).");
    add("metric",
        result::metric,
        "Minus the sum of |y| where the codeword disagrees with y.");
    add("ok",
        result::ok,
        "False below the threshold, above max_error_probability, or for a frame that is "
        "empty, hard bits or noise alone. It is no CRC.");
    add("permutations", result::permutations, "Passes up to the stop.");
    add("operations", result::operations, "f and g operations, from the volk engine.");
    add("margin",
        result::margin,
        "The lead over the next best message; NaN unless all were tried.");
    add("error_probability",
        result::error_probability,
        "That the bits are not the ones that were sent.");
    type.def("__repr__", &describe);
    type.def(py::pickle(
        [](result& self) {
            py::tuple arrays(static_cast<std::size_t>(result::fields));
            for (int i = 0; i < result::fields; ++i)
                arrays[i] = self.get(static_cast<result::field>(i));
            return arrays;
        },
        [](const py::tuple& arrays) { return result(arrays); }));
}

} // namespace gr::reedmuller::python
