// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

#include "burst/pulse.h"
#include "support/modulation_name.h"
#include "support/require.h"
#include "support/warnings.h"

#include <algorithm>

namespace gr::reedmuller::python {
namespace {

std::string option_text(const py::handle& given)
{
    // NumPy's arrays and scalars become Python's own types, except for a longdouble.
    const py::object value = py::hasattr(given, "tolist")
                                 ? given.attr("tolist")()
                                 : py::reinterpret_borrow<py::object>(given);
    if (py::isinstance<py::str>(value))
        return value.cast<std::string>();
    if (py::isinstance<py::bool_>(value))
        return value.cast<bool>() ? "true" : "false";
    if (!py::isinstance<py::iterable>(value))
        return py::str(value);
    std::string text;
    for (const py::handle& item : value)
        text += option_text(item) + ' ';
    return text;
}

} // namespace

decoder_options options_from(const py::kwargs& keywords)
{
    decoder_options options;
    const auto defaults = options.items();
    for (const auto& [key, value] : keywords) {
        const auto name = key.cast<std::string>();
        const auto known =
            std::find_if(defaults.begin(), defaults.end(), [&](const auto& item) {
                return item.first == name;
            });
        const std::string text = value.is_none() && known != defaults.end()
                                     ? known->second
                                     : option_text(value);
        try {
            options.set(name, text);
        } catch (const std::invalid_argument& error) {
            if (known == defaults.end())
                throw py::type_error(error.what());
            throw;
        }
        if (!value.is_none() && text.empty())
            throw py::value_error(name + " must have at least one value, or be None");
    }
    return options;
}

modulation_type modulation_from(const std::string& name)
{
    for (const auto modulation :
         { modulation_type::bpsk, modulation_type::qpsk, modulation_type::gmsk })
        if (name == modulation_name(modulation))
            return modulation;
    throw py::value_error(
        R"(modulation must be "bpsk" or "qpsk", or for bursts "gmsk", not ")" + name +
        '"');
}

std::optional<code> receiver_code(const py::object& value)
{
    if (value.is_none())
        return std::nullopt;
    return with_code(value, [](const auto& given) -> std::optional<code> {
        if constexpr (std::is_same_v<decltype(given), const code&>)
            return given;
        return std::nullopt;
    });
}

tuning tuning_from(int samples_per_symbol,
                   std::optional<double> sample_rate,
                   const py::object& symbol_rate,
                   double offset,
                   double search)
{
    if (!sample_rate && (!symbol_rate.is_none() || offset != 0 || search != 0))
        throw py::value_error("symbol_rate, offset and search need a sample_rate");
    if (symbol_rate.is_none()) {
        require_between(
            "samples_per_symbol", samples_per_symbol, 2, max_samples_per_symbol);
        const double rate = sample_rate.value_or(samples_per_symbol);
        return { rate, rate / samples_per_symbol, offset, search };
    }
    // NumPy holds a number such as a Fraction as an object.
    const auto rates = array_of_kind(symbol_rate,
                                     "fiuO",
                                     "symbol_rate must be a number or a list of numbers")
                           .attr("astype")("float64")
                           .attr("ravel")()
                           .cast<std::vector<double>>();
    require(!rates.empty(), "a list of symbol rates needs at least one");
    return {
        *sample_rate, rates.front(), offset, search, { rates.begin() + 1, rates.end() }
    };
}

py::array
array_of_kind(const py::object& value, const std::string& kinds, const std::string& rule)
{
    py::array array = py::module::import("numpy").attr("asarray")(value);
    if (kinds.find(array.dtype().kind()) == std::string::npos)
        throw py::type_error(rule + ", not " + std::string(py::str(array.dtype())));
    return array;
}

contiguous<float> soft_values(const py::object& value)
{
    if (contiguous<float>::check_(value))
        return py::reinterpret_borrow<contiguous<float>>(value);
    return array_of_kind(
        value, "fi", "soft values must be real and signed, positive for a 1");
}

void warn_of_hard_bits()
{
    if (PyErr_WarnEx(PyExc_RuntimeWarning, hard_bits_warning, 1) != 0)
        throw py::error_already_set();
}

shape_type leading_shape(const py::array& array, std::size_t size, const char* name)
{
    if (array.ndim() == 0 ||
        array.shape(array.ndim() - 1) != static_cast<py::ssize_t>(size))
        throw py::value_error(std::string(name) + " must have the shape (..., " +
                              std::to_string(size) + "), not " +
                              std::string(py::str(array.attr("shape"))));
    return { array.shape(), array.shape() + array.ndim() - 1 };
}

} // namespace gr::reedmuller::python
