// SPDX-License-Identifier: GPL-3.0-or-later

#include "result.h"

#include <gnuradio/reedmuller/packet_code.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;

using python_packet_decoder = warning_once<packet_decoder>;

py::array encode_packet(const packet_code& self, const py::buffer& packet)
{
    // Python's bytes() would take a NumPy scalar for a length.
    if (const auto buffer = packet.request(); buffer.itemsize != 1 || buffer.ndim == 0)
        throw py::type_error("a packet must be bytes");
    const std::string bytes =
        py::bytes(py::module::import("builtins").attr("bytes")(packet));
    return to_array(self.encode({ bytes.begin(), bytes.end() }));
}

result decode(python_packet_decoder& self,
              const py::object& value,
              std::optional<float> variance,
              float amplitude,
              float uncertainty_db)
{
    const auto soft = soft_values(value);
    if (soft.ndim() != 1)
        throw py::value_error("soft must be one packet, with one axis");
    decoded_packet found;
    {
        const py::gil_scoped_release unlocked;
        found = self.decode(soft.data(),
                            soft.size(),
                            { variance.value_or(0), amplitude, uncertainty_db });
    }
    self.check_for_hard_bits();
    return { to_array(found.bits),
             to_array(self.code().encode_bits(found.bits)),
             found.result };
}

py::object parse_any_code(const std::string& text, bool systematic)
{
    const std::string opening = "<code ";
    const bool printed = text.rfind(opening, 0) == 0 && text.back() == '>';
    const std::string name =
        printed ? text.substr(opening.size(), text.size() - opening.size() - 1) : text;
    // "checked,1/4" has one number, and "checked,128,256" has two.
    const bool checked_rate =
        name.rfind("checked,", 0) == 0 && name.find(',') == name.rfind(',');
    if (checked_rate || name.rfind("rate,", 0) == 0)
        return py::cast(parse_packet_code(name));
    return py::cast(parse_code(text, systematic));
}

} // namespace

void bind_packets(py::module& module)
{
    py::class_<packet_code>(
        module, "packet_code", "Protects packets of any length at one rate.")
        .def(py::init<double, bool>(),
             "rate"_a,
             "checked"_a = false,
             "Takes the nearest fraction with a denominator up to 28. Checked codewords "
             "need less energy than sized ones.")
        .def_property_readonly(
            "checked", &packet_code::checked, "Whether its codewords are checked.")
        .def_property_readonly("rate", &packet_code::rate, "That fraction.")
        .def_property_readonly("name", &packet_code::name, "Such as 'checked,1/4'.")
        .def("coded_bits",
             &packet_code::coded_bits,
             "packet_bits"_a,
             "How many a packet becomes.")
        .def("encode", &encode_packet, "packet"_a, "Encodes bytes into unpacked bits.")
        .def("__repr__",
             [](const packet_code& self) { return "<code " + self.name() + ">"; })
        .def("__hash__",
             [](const packet_code& self) { return py::hash(py::str(self.name())); })
        .def(
            "__eq__",
            [](const packet_code& a, const packet_code& b) { return a == b; },
            py::is_operator())
        .def(py::pickle([](const packet_code& self) { return self.name(); },
                        [](const std::string& text) { return parse_packet_code(text); }));

    py::class_<python_packet_decoder>(
        module,
        "packet_decoder",
        "Decodes the packets of a packet_code. It takes the options of decoder.")
        .def(py::init([](const packet_code& code, const py::kwargs& options) {
                 return std::make_unique<python_packet_decoder>(code,
                                                                options_from(options));
             }),
             "code"_a)
        .def("decode",
             &decode,
             "soft"_a,
             "noise_variance"_a = py::none(),
             "amplitude"_a = 1.0,
             "uncertainty_db"_a = 0.0,
             "Decodes one packet's soft values into a result. numpy.packbits makes bytes "
             "of its bits.");

    module.def(
        "parse_code",
        &parse_any_code,
        "text"_a,
        "systematic"_a = false,
        "The code that a command line names, such as 'checked,1/4', 'checked,128,256', "
        "'3,8' or 'nr,11'. It also reads back what a code prints.");
}

} // namespace gr::reedmuller::python
