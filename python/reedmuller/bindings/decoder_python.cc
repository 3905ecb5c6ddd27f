// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

#include <gnuradio/reedmuller/decoder.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;

struct decoded {
    py::array bits, codewords, metric, ok, permutations, operations, margin;
};

//! One level for all frames if all three are numbers, else one for each frame.
std::vector<noise_level> noise_levels(const shape_type& shape,
                                      const py::object& variance,
                                      const py::object& amplitude,
                                      const py::object& uncertainty_db)
{
    std::vector<noise_level> levels(1);
    const auto fill =
        [&](const std::string& name, const py::object& value, float noise_level::*field) {
            py::array given = array_of_kind(value, "fiu", name + " must be real");
            if (given.ndim() > 0) {
                py::list axes;
                for (const py::ssize_t size : shape)
                    axes.append(size);
                try {
                    given = py::module::import("numpy").attr("broadcast_to")(given, axes);
                } catch (const py::error_already_set&) {
                    throw py::value_error(name +
                                          " must be one number, or one for each frame");
                }
                levels.resize(std::max<std::size_t>(given.size(), 1), levels.front());
            }
            const contiguous<float> numbers(given);
            for (std::size_t i = 0; i < levels.size() && numbers.size() > 0; ++i) {
                levels[i].*field = numbers.data()[given.ndim() > 0 ? i : 0];
                if (field != &noise_level::uncertainty_db && !(levels[i].*field > 0))
                    throw py::value_error(name + " must be positive and finite");
            }
        };
    if (!variance.is_none())
        fill("noise_variance", variance, &noise_level::noise_variance);
    fill("amplitude", amplitude, &noise_level::amplitude);
    fill("uncertainty_db", uncertainty_db, &noise_level::uncertainty_db);
    return levels;
}

template <class T>
py::array column(const shape_type& shape,
                 const std::vector<frame_result>& results,
                 T frame_result::*field)
{
    contiguous<T> values(shape);
    std::transform(results.begin(),
                   results.end(),
                   values.mutable_data(),
                   [&](const auto& result) { return result.*field; });
    return std::move(values);
}

decoded decode(decoder& self,
               const py::object& value,
               const py::object& variance,
               const py::object& amplitude,
               const py::object& uncertainty_db)
{
    const py::array given = array_of_kind(
        value, "fi", "soft values must be real and signed, positive for a 1");
    const std::size_t n = self.code().n(), frames = given.size() / n;
    const shape_type shape = leading_shape(given, n, "soft");
    const auto noise = noise_levels(shape, variance, amplitude, uncertainty_db);

    const contiguous<float> soft(given);
    contiguous<uint8_t> bits(appended(shape, self.code().k())), words(appended(shape, n));
    uint8_t *bits_out = bits.mutable_data(), *words_out = words.mutable_data();
    std::vector<frame_result> results(frames);
    {
        const py::gil_scoped_release unlocked;
        if (noise.size() == 1)
            self.decode(
                soft.data(), frames, bits_out, noise.front(), results.data(), words_out);
        else
            self.decode(
                soft.data(), frames, bits_out, noise.data(), results.data(), words_out);
    }
    return { bits,
             words,
             column(shape, results, &frame_result::metric),
             column(shape, results, &frame_result::ok),
             column(shape, results, &frame_result::permutations),
             column(shape, results, &frame_result::operations),
             column(shape, results, &frame_result::margin) };
}

py::dict options_in_force(const decoder& self)
{
    const py::object read_json = py::module::import("json").attr("loads");
    py::dict options;
    for (const auto& [name, text] : self.options().items()) {
        py::object value = py::str(text);
        if (name == "allowed_messages")
            value = text.empty() ? py::none() : read_json('[' + text + ']');
        else if (text == "true" || text == "false" || std::isdigit(text.front()) != 0)
            value = read_json(text);
        options[name.c_str()] = value;
    }
    return options;
}

constexpr const char* decoder_doc = R"(Soft-decision decoder for a code.

Each keyword option overrides the preset:
    preset: 'default' or 'paper'
    permutations: the most passes for a frame
    group: 'affine' or 'layers'
    fast_nodes: decode first-order and parity nodes exactly
    engine: 'simd' or 'volk'
    branch_and_bound: abandon passes that cannot win
    threshold_probability: how often the threshold may reject the sent word; 0 is off
    threshold_method: 'exact' or 'clt'
    repetitions: stop at this many returns of the best word; 0 is off
    acceptance_level: stop when its log-odds reach this many nats; 0 is off
    allowed_messages: decode only to these integers, first bit highest
    seed: chooses the permutations
    threads: share out large batches)";

} // namespace

void bind_decoder(py::module& module)
{
    py::class_<decoded>(
        module,
        "result",
        "What decoder.decode() found: arrays with an entry for each frame.")
        .def_readonly("bits", &decoded::bits, "The messages, shape (..., k).")
        .def_readonly(
            "codewords", &decoded::codewords, "Their codewords, shape (..., n).")
        .def_readonly("metric",
                      &decoded::metric,
                      "Minus the sum of |y| where the codeword disagrees with y.")
        .def_readonly("ok",
                      &decoded::ok,
                      "False below the threshold, or for an empty frame. It is no CRC.")
        .def_readonly("permutations", &decoded::permutations, "Passes up to the stop.")
        .def_readonly("operations",
                      &decoded::operations,
                      "f and g operations, from the volk engine.")
        .def_readonly("margin",
                      &decoded::margin,
                      "The lead over the next best message; NaN unless all were tried.");

    py::class_<decoder>(module, "decoder", decoder_doc)
        .def(py::init([](const code& code, const py::kwargs& options) {
                 return decoder(code, options_from(options));
             }),
             "code"_a)
        .def_property_readonly(
            "code", [](const decoder& self) { return self.code(); }, "The code.")
        .def_property_readonly(
            "options", &options_in_force, "The options in force, as a dict.")
        .def("decode",
             &decode,
             "soft"_a,
             "noise_variance"_a = py::none(),
             "amplitude"_a = 1.0,
             "uncertainty_db"_a = 0.0,
             "Decodes soft values of shape (..., n), positive for a 1.\n\n"
             "The channel is y = +-amplitude + noise. Each of the three may be one "
             "number or one for each frame.")
        .def(
            "threshold",
            [](const decoder& self,
               float variance,
               float amplitude,
               float uncertainty_db) {
                return self.threshold({ variance, amplitude, uncertainty_db });
            },
            "noise_variance"_a,
            "amplitude"_a = 1.0,
            "uncertainty_db"_a = 0.0,
            "The metric below which ok is false, in the units of y.");

    module.def("instruction_set",
               &instruction_set,
               "The instruction set of the vector kernels.");
}

} // namespace gr::reedmuller::python
