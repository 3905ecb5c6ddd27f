// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"

#include "burst/resampler.h"

#include <gnuradio/reedmuller/burst_demodulator.h>
#include <gnuradio/reedmuller/burst_modulator.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;
using samples_array = contiguous<std::complex<float>>;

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
        .def(py::init([](const py::object& code,
                         int samples_per_symbol,
                         const std::string& modulation) {
                 return with_code(code, [&](const auto& given) {
                     return burst_modulator(
                         given, samples_per_symbol, modulation_from(modulation));
                 });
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
            "modulation",
            [](const burst& self) {
                return self.modulation == modulation_type::bpsk ? "bpsk" : "qpsk";
            },
            "Of the payload.")
        .def_readonly("frequency_drift",
                      &burst::frequency_drift,
                      "In cycles per symbol, each symbol.")
        .def_readonly("delay_spread",
                      &burst::delay_spread,
                      "The standard deviation of the echoes' delays, in symbols.")
        .def_readonly("carriers_removed",
                      &burst::carriers_removed,
                      "The most that were there at one time.")
        .def_readonly("code", &burst::code, "The name of the code that it was read with.")
        .def_readonly("codewords", &burst::codewords, "How many its bits came from.")
        .def_readonly("packet_bytes", &burst::packet_bytes, "As the header says.")
        .def_property_readonly(
            "bits",
            [](const burst& self) { return to_array(self.bits); },
            "The decoded messages, right or wrong: packet, CRC and any padding.")
        .def_property_readonly(
            "symbols",
            [](const burst& self) { return to_array(self.symbols); },
            "The payload's symbols after synchronisation.");

    py::class_<resampler>(module, "_resampler", "For reedmuller-tx. Not a public API.")
        .def(py::init<double, double, double>(), "in_rate"_a, "out_rate"_a, "passband"_a)
        .def(
            "process",
            [](resampler& self, const samples_array& samples) {
                return to_array(self.process(samples.data(), samples.size()));
            },
            "samples"_a);

    py::class_<burst_demodulator> demodulator(
        module,
        "burst_demodulator",
        "Finds and decodes bursts, without a flowgraph. It takes the options of "
        "decoder.");
    def_receiver(demodulator,
                 [](const auto&... arguments) {
                     return std::make_unique<burst_demodulator>(arguments...);
                 })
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
