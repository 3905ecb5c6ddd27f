// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include <gnuradio/reedmuller/code.h>
#include <gnuradio/reedmuller/decoder_options.h>
#include <gnuradio/reedmuller/modulation.h>
#include <gnuradio/reedmuller/packet_code.h>
#include <gnuradio/reedmuller/tuning.h>

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace py = pybind11;

namespace gr::reedmuller::python {

void bind_code(py::module& module);
void bind_result(py::module& module);
void bind_decoder(py::module& module);
void bind_packets(py::module& module);
void bind_noise(py::module& module);
void bind_blocks(py::module& module);
void bind_burst(py::module& module);

template <class T>
using contiguous = py::array_t<T, py::array::c_style | py::array::forcecast>;

using shape_type = std::vector<py::ssize_t>;

//! The decoder options in keyword arguments. None keeps the preset's value.
decoder_options options_from(const py::kwargs& keywords);

modulation_type modulation_from(const std::string& name);

//! Calls visit() with the code or the packet_code that a value is, else raises a
//! TypeError.
template <class Visitor>
auto with_code(const py::object& value, Visitor visit)
{
    if (py::isinstance<packet_code>(value))
        return visit(value.cast<packet_code>());
    if (!py::isinstance<code>(value))
        throw py::type_error("code must be a code or a packet_code, not " +
                             std::string(py::repr(value)));
    return visit(value.cast<code>());
}

//! What a burst receiver needs of None, a code or a packet_code.
std::optional<code> receiver_code(const py::object& value);

//! The arguments of a burst receiver. Without a sample rate, the unit is the symbol rate.
tuning tuning_from(int samples_per_symbol,
                   std::optional<double> sample_rate,
                   const py::object& symbol_rate,
                   double offset,
                   double search);

//! Defines the constructor of a burst receiver. `make` takes the code, the tuning, the
//! options and the modulation.
template <class Class, class Factory>
Class& def_receiver(Class& receiver, Factory make)
{
    return receiver.def(
        py::init([make](const py::object& code,
                        int samples_per_symbol,
                        std::optional<double> sample_rate,
                        const py::object& symbol_rate,
                        double offset,
                        double search,
                        const std::string& modulation,
                        const py::kwargs& options) {
            return make(
                receiver_code(code),
                tuning_from(samples_per_symbol, sample_rate, symbol_rate, offset, search),
                options_from(options),
                modulation_from(modulation));
        }),
        py::arg("code") = py::none(),
        py::arg("samples_per_symbol") = 4,
        py::arg("sample_rate") = py::none(),
        py::arg("symbol_rate") = py::none(),
        py::arg("offset") = 0.0,
        py::arg("search") = 0.0,
        py::arg("modulation") = "bpsk",
        "Without a code it reads what each header names, as it always does in format 2. "
        "Given a sample_rate, a symbol_rate takes the place of samples_per_symbol, and "
        "may "
        "be a list. The signal lies offset above the centre of the samples, give or take "
        "search. All four are in Hz. The modulations 'bpsk' and 'qpsk' both receive "
        "either of the two, "
        "and 'gmsk' receives GMSK alone.");
}

//! `value` as an array whose dtype is of one of NumPy's `kinds`, else a TypeError.
py::array
array_of_kind(const py::object& value, const std::string& kinds, const std::string& rule);

contiguous<float> soft_values(const py::object& value);

template <class T>
contiguous<T> to_array(const std::vector<T>& values)
{
    return contiguous<T>(static_cast<py::ssize_t>(values.size()), values.data());
}

void warn_of_hard_bits();

//! A decoder that remembers whether its user has been warned.
template <class Decoder>
struct warning_once : Decoder {
    using Decoder::Decoder;

    void check_for_hard_bits()
    {
        if (!warned && (warned = this->saw_hard_bits()))
            warn_of_hard_bits();
    }

    bool warned = false;
};

//! The shape without its last axis, which must have `size`, else a ValueError.
shape_type leading_shape(const py::array& array, std::size_t size, const char* name);

inline shape_type appended(shape_type shape, std::size_t size)
{
    shape.push_back(static_cast<py::ssize_t>(size));
    return shape;
}

} // namespace gr::reedmuller::python
