// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

#include <gnuradio/reedmuller/code.h>

#include <pybind11/stl.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;

py::array encode(const code& code, const py::object& value)
{
    const py::array given = array_of_kind(value, "bui", "bits must be integers, 0 or 1");
    contiguous<uint8_t> words(appended(leading_shape(given, code.k(), "bits"), code.n()));
    if (given.size() > 0 && (py::int_(given.attr("min")()) < py::int_(0) ||
                             py::int_(given.attr("max")()) > py::int_(1)))
        throw py::value_error("bits must be 0 or 1: unpack bytes with numpy.unpackbits");

    const contiguous<uint8_t> bits(given);
    uint8_t* out = words.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        code.encode(bits.data(), bits.size() / code.k(), out);
    }
    return words;
}

std::optional<int> unless_negative(int value)
{
    return value < 0 ? std::nullopt : std::optional(value);
}

} // namespace

void bind_code(py::module& module)
{
    py::class_<code>(module,
                     "code",
                     "The Reed-Muller code RM(r, m), or a checked_code(), sized_code() "
                     "or standard_code().")
        .def(py::init<int, int, bool>(),
             "r"_a,
             "m"_a,
             "systematic"_a = false,
             "1 <= m <= 12 and 0 <= r <= m.")
        .def_property_readonly(
            "r",
            [](const code& self) { return unless_negative(self.r()); },
            "The order; None for any code but RM(r, m).")
        .def_property_readonly(
            "m",
            [](const code& self) { return unless_negative(self.m()); },
            "log2(n); None likewise.")
        .def_property_readonly("n", &code::n, "Bits in a codeword.")
        .def_property_readonly("k", &code::k, "Bits in a message.")
        .def_property_readonly(
            "d",
            &code::d,
            "Minimum distance; a lower bound if checked or sized with k > 16.")
        .def_property_readonly("rate", &code::rate, "k / n.")
        .def_property_readonly("systematic",
                               &code::systematic,
                               "Whether the message appears in the codeword.")
        .def_property_readonly("name", &code::name, "Such as 'RM(3,8)'.")
        .def("encode",
             &encode,
             "bits"_a,
             "Encodes bits of shape (..., k) into uint8 of shape (..., n).")
        .def("__repr__",
             [](const code& self) { return "<code " + to_string(self) + ">"; })
        .def("__hash__",
             [](const code& self) { return py::hash(py::str(to_string(self))); })
        .def(
            "__eq__",
            [](const code& a, const code& b) { return a == b; },
            py::is_operator())
        .def(py::pickle([](const code& self) { return to_string(self); },
                        [](const std::string& text) { return parse_code(text); }));

    module.def(
        "checked_code",
        &checked_code,
        "k"_a,
        "n"_a,
        "k message bits in a codeword of n, for 1 <= k <= 1024 and k <= n <= 4096.\n\n"
        "The codeword carries a few check bits too, by which the decoder knows a wrong "
        "word.");

    module.def(
        "sized_code",
        &sized_code,
        "k"_a,
        "n"_a,
        "As checked_code(), without check bits. Use it to read what was stored with it.");

    module.def(
        "standard_code",
        [](const std::string& name, std::optional<int> k, std::optional<int> n) {
            if (k == 0 || n == 0)
                throw py::value_error(
                    "k and n must be at least 1, or None for the code's own");
            return standard_code(name, k.value_or(0), n.value_or(0));
        },
        "name"_a,
        "k"_a = py::none(),
        "n"_a = py::none(),
        "A code from a radio standard: 'nr', 'lte20', 'tfci', 'tetra', 'dvbs2' or "
        "'dvbs2x'.\n\n"
        "k is the number of message bits, by default the most. n repeats or truncates "
        "'nr' and 'tfci' to that many bits.");
}

} // namespace gr::reedmuller::python
