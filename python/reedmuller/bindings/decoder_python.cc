// SPDX-License-Identifier: GPL-3.0-or-later

#include "result.h"

#include <algorithm>
#include <cmath>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;

using python_decoder = warning_once<decoder>;

//! One level for all frames if all three are numbers, else one for each frame.
std::vector<noise_level> noise_levels(const shape_type& shape,
                                      const py::object& variance,
                                      const py::object& amplitude,
                                      const py::object& uncertainty_db)
{
    std::vector<noise_level> levels(1);
    const auto fill =
        [&](const char* name, const py::object& value, float noise_level::*field) {
            if (PyFloat_Check(value.ptr())) {
                for (noise_level& level : levels)
                    level.*field = PyFloat_AS_DOUBLE(value.ptr());
                return;
            }
            py::array given =
                array_of_kind(value, "fiu", name + std::string(" must be real"));
            if (given.ndim() > 0) {
                py::list axes;
                for (const py::ssize_t size : shape)
                    axes.append(size);
                try {
                    given = py::module::import("numpy").attr("broadcast_to")(given, axes);
                } catch (const py::error_already_set&) {
                    throw py::value_error(
                        name + std::string(" must be one number, or one for each frame"));
                }
                levels.resize(std::max<std::size_t>(given.size(), 1), levels.front());
            }
            const contiguous<float> numbers(given);
            for (std::size_t i = 0; i < levels.size() && numbers.size() > 0; ++i)
                levels[i].*field = numbers.data()[given.ndim() > 0 ? i : 0];
        };
    if (!variance.is_none())
        fill("noise_variance", variance, &noise_level::noise_variance);
    fill("amplitude", amplitude, &noise_level::amplitude);
    fill("uncertainty_db", uncertainty_db, &noise_level::uncertainty_db);
    return levels;
}

//! How many frames surely decode within a moment, even if each takes every pass.
std::size_t frames_between_signals(const decoder& self)
{
    // About two seconds for noise alone, and milliseconds for a signal. A shorter moment
    // would leave too few frames to fill the vectors. Floats take 16 times as long.
    constexpr double samples_in_a_moment = 6e9, float_factor = 16, pass_overhead = 128;
    const decoder_options& options = self.options();
    const bool every_message =
        *options.permutations == 1 || !options.allowed_messages.empty();
    const double passes = every_message ? 256 : *options.permutations;
    const double work = (self.code().n() + pass_overhead) * passes *
                        (options.engine == engine_type::volk ? float_factor : 1);
    return options.threads * (1 + static_cast<std::size_t>(samples_in_a_moment / work));
}

result decode(python_decoder& self,
              const py::object& value,
              const py::object& variance,
              const py::object& amplitude,
              const py::object& uncertainty_db)
{
    const auto soft = soft_values(value);
    const std::size_t n = self.code().n(), k = self.code().k(), frames = soft.size() / n;
    shape_type shape = leading_shape(soft, n, "soft");
    const auto noise = noise_levels(shape, variance, amplitude, uncertainty_db);

    result found(self.code(), std::move(shape), frames);
    const std::size_t most = frames_between_signals(self);
    for (std::size_t first = 0; first == 0 || first < frames; first += most) {
        if (first > 0 && PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        const py::gil_scoped_release unlocked;
        const auto run = [&](const auto& level) {
            self.decode(soft.data() + first * n,
                        std::min(most, frames - first),
                        found.message_bits() + first * k,
                        level,
                        found.frames() + first);
        };
        if (noise.size() == 1)
            run(noise.front());
        else
            run(&noise[first]);
    }
    self.check_for_hard_bits();
    return found;
}

py::dict options_in_force(const python_decoder& self)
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
    preset: 'default', 'thorough' or 'paper'
    permutations: the most passes for a frame
    group: 'affine' or 'layers'
    fast_nodes: decode first-order and parity nodes exactly
    engine: 'simd' or 'volk'
    branch_and_bound: abandon passes that cannot win
    threshold_probability: how often the sent word may fall below the threshold, which
        cuts passes only in the paper preset; 0 is off
    threshold_method: 'exact' or 'clt'
    repetitions: stop at this many returns of the best word; 0 is off
    acceptance_level: stop when an unseen better word is this many nats unlikely; 0 is off
    allowed_messages: decode only to these integers, first bit highest
    seed: chooses the permutations
    threads: share out large batches
    max_error_probability: ok is false above it; by default 0.5 for a checked code, else 1)";

} // namespace

void bind_decoder(py::module& module)
{
    py::class_<python_decoder>(module, "decoder", decoder_doc)
        .def(py::init([](const code& code, const py::kwargs& options) {
                 return python_decoder(code, options_from(options));
             }),
             "code"_a)
        .def_property_readonly(
            "code", [](const python_decoder& self) { return self.code(); }, "The code.")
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
             "number or one for each frame. A variance of 0 or None is unknown.")
        .def(
            "threshold",
            [](const python_decoder& self,
               float variance,
               float amplitude,
               float uncertainty_db) {
                return self.threshold({ variance, amplitude, uncertainty_db });
            },
            "noise_variance"_a,
            "amplitude"_a = 1.0,
            "uncertainty_db"_a = 0.0,
            "The metric below which a word does not fit the noise level, in the units of "
            "y.");

    module.def("instruction_set",
               &instruction_set,
               "The instruction set of the vector kernels.");
}

} // namespace gr::reedmuller::python
