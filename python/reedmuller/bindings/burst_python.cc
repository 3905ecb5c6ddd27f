// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

#include <gnuradio/reedmuller/burst_demodulator.h>
#include <gnuradio/reedmuller/burst_modulator.h>

#include <pybind11/stl.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;
using samples_array = contiguous<std::complex<float>>;

samples_array to_array(const std::vector<std::complex<float>>& samples)
{
    return samples_array(static_cast<py::ssize_t>(samples.size()), samples.data());
}

samples_array modulate(const burst_modulator& self, const py::bytes& packet)
{
    const std::string bytes = packet;
    std::vector<std::complex<float>> samples;
    {
        const py::gil_scoped_release unlocked;
        samples = self.modulate({ bytes.begin(), bytes.end() });
    }
    return to_array(samples);
}

std::vector<burst> process(burst_demodulator& self, const py::object& value)
{
    const samples_array samples(array_of_kind(value, "c", "samples must be complex"));
    const py::gil_scoped_release unlocked;
    return self.process(samples.data(), samples.size());
}

py::object packet_of(const burst& self)
{
    if (!self.error.empty())
        return py::none();
    return py::bytes(std::string(self.packet.begin(), self.packet.end()));
}

} // namespace

void bind_burst(py::module& module)
{
    py::class_<burst_modulator>(
        module,
        "burst_modulator",
        "Turns packets into 'bpsk' or 'qpsk' bursts, without a flowgraph.")
        .def(py::init([](const code& code,
                         int samples_per_symbol,
                         const std::string& modulation) {
                 return burst_modulator(
                     code, samples_per_symbol, modulation_from(modulation));
             }),
             "code"_a,
             "samples_per_symbol"_a = 4,
             "modulation"_a = "bpsk")
        .def_property_readonly(
            "max_packet_bytes", &burst_modulator::max_packet_bytes, "The longest packet.")
        .def("modulate", &modulate, "packet"_a, "The complex64 samples of one burst.");

    py::class_<burst>(module, "burst", "A burst whose header was read.")
        .def_property_readonly(
            "packet", &packet_of, "The bytes, or None if there is an error.")
        .def_readonly("error", &burst::error, "Why there is no packet, or ''.")
        .def_readonly(
            "offset", &burst::offset, "The sample at the peak of the first symbol.")
        .def_readonly("esn0_db", &burst::esn0_db, "Estimated from the known symbols.")
        .def_readonly(
            "frequency_offset", &burst::frequency_offset, "In cycles per symbol.")
        .def_property_readonly(
            "symbols",
            [](const burst& self) { return to_array(self.symbols); },
            "The payload's symbols after synchronisation.");

    py::class_<burst_demodulator>(
        module,
        "burst_demodulator",
        "Finds and decodes bursts, without a flowgraph. It takes the options of decoder.")
        .def(py::init(
                 [](const code& code, int samples_per_symbol, const py::kwargs& options) {
                     return std::make_unique<burst_demodulator>(
                         code, samples_per_symbol, options_from(options));
                 }),
             "code"_a,
             "samples_per_symbol"_a = 4)
        .def("process",
             &process,
             "samples"_a,
             "Takes the next samples, and returns the bursts that ended in them.")
        .def("flush",
             &burst_demodulator::flush,
             py::call_guard<py::gil_scoped_release>(),
             "Ends the stream, and returns the bursts that were waiting for more.");
}

} // namespace gr::reedmuller::python
