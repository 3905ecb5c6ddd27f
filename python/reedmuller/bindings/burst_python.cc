// SPDX-License-Identifier: GPL-3.0-or-later

#include "block_class.h"

#include "burst/pulse.h"
#include "burst/resampler.h"
#include "firmware/encoder_tables.h"
#include "receiver/burst_reader.h"
#include "support/modulation_name.h"
#include "support/require.h"

#include <gnuradio/reedmuller/burst_demodulator.h>
#include <gnuradio/reedmuller/burst_modulator.h>
#include <gnuradio/reedmuller/burst_rx.h>
#include <gnuradio/reedmuller/burst_tx.h>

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

py::bytes chip_bytes(const burst_modulator& self, const py::bytes& packet)
{
    const std::string bytes = packet;
    const std::vector<uint8_t> out = self.chip_bytes({ bytes.begin(), bytes.end() });
    return std::string(out.begin(), out.end());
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

const char* modulation_of(const burst& self) { return modulation_name(self.modulation); }

std::string describe(const burst& self)
{
    std::string text = concat("<burst at sample ",
                              self.offset,
                              ": ",
                              self.packet_bytes,
                              self.packet_bytes == 1 ? " byte, " : " bytes, ",
                              modulation_of(self));
    if (!self.code.empty()) // Otherwise only the header was read.
        text += py::str(", {}, Es/N0 {:.1f} dB")
                    .format(self.code, self.esn0_db)
                    .cast<std::string>();
    return concat(text, ", ", self.error.empty() ? "ok" : self.error, '>');
}

//! Calls visit(name, member) for each member of a burst that is pickled as it is.
template <class Burst, class Visitor>
void for_plain_members(Burst& self, Visitor visit)
{
    visit("packet", self.packet);
    visit("error", self.error);
    visit("offset", self.offset);
    visit("esn0_db", self.esn0_db);
    visit("frequency_offset", self.frequency_offset);
    visit("packet_bytes", self.packet_bytes);
    visit("bits", self.bits);
    visit("codewords", self.codewords);
    visit("code", self.code);
    visit("frequency_drift", self.frequency_drift);
    visit("delay_spread", self.delay_spread);
    visit("carriers_removed", self.carriers_removed);
    visit("symbol_rate", self.symbol_rate);
}

py::dict state_of(const burst& self)
{
    py::dict state("modulation"_a = modulation_of(self),
                   "symbols"_a = to_array(self.symbols));
    for_plain_members(
        self, [&](const char* name, const auto& member) { state[name] = member; });
    return state;
}

burst burst_from(const py::dict& state)
{
    burst self;
    for_plain_members(self, [&](const char* name, auto& member) {
        if (state.contains(name)) // Release 1.3.0 had no symbol_rate.
            member = state[name].cast<std::decay_t<decltype(member)>>();
    });
    self.modulation = modulation_from(state["modulation"].cast<std::string>());
    const auto symbols = state["symbols"].cast<samples_array>();
    self.symbols.assign(symbols.data(), symbols.data() + symbols.size());
    return self;
}

void bind_burst_blocks(py::module& module)
{
    block_class<burst_tx, gr::sync_block>(
        module,
        "burst_tx",
        "Sends each PDU of bytes as a 'bpsk', 'qpsk' or 'gmsk' burst.")
        .def(py::init([](const py::object& code,
                         int samples_per_symbol,
                         const std::string& modulation,
                         bool continuous) {
                 return with_code(code, [&](const auto& given) {
                     return burst_tx::make(given,
                                           samples_per_symbol,
                                           modulation_from(modulation),
                                           continuous);
                 });
             }),
             "code"_a,
             "samples_per_symbol"_a = 4,
             "modulation"_a = "bpsk",
             "continuous"_a = false,
             "If continuous, silence fills the time between bursts, as a radio needs.")
        .def(
            "set_code",
            [](burst_tx& self, const py::object& code) {
                with_code(code, [&](const auto& given) { self.set_code(given); });
            },
            "code"_a,
            "Changes the code from the next packet on.");

    block_class<burst_rx> receiver(
        module,
        "burst_rx",
        "Receives the bursts of a burst_tx as PDUs. It takes the options of decoder.");
    def_receiver(receiver,
                 [](const auto&... arguments) { return burst_rx::make(arguments...); })
        .def("set_offset",
             &burst_rx::set_offset,
             "hz"_a,
             py::call_guard<py::gil_scoped_release>(),
             "Retunes from the next sample on. Without a sample_rate, the unit is the "
             "symbol rate.");
}

py::dict fields_of(const encoder_tables& tables)
{
    return py::dict("message_bits"_a = tables.message_bits,
                    "check_bits"_a = tables.check_bits,
                    "coded_bits"_a = tables.coded_bits,
                    "systematic"_a = int{ tables.systematic },
                    "message_places"_a = tables.message_places,
                    "check_keys"_a = tables.check_keys,
                    "kept_rows"_a = tables.kept_rows,
                    "sent_places"_a = tables.sent_places,
                    "first_slot"_a = tables.first_slot,
                    "slots"_a = tables.slots,
                    "stride"_a = tables.stride,
                    "blank"_a = tables.blank);
}

//! What the programs share with the library. It is not a public API.
void bind_for_programs(py::module& module)
{
    module.attr("_min_search") = min_search;
    module.attr("_moved_carrier_advice") = moved_carrier_advice;
    module.attr("_max_sps") = max_samples_per_symbol;
    module.attr("_max_resampled_sps") = max_resampled_samples_per_symbol;
    module.def("_frame_tables",
               [](const code& code) { return fields_of(encoder_tables(code)); });
    module.def("_burst_tables", [](const packet_code& code, std::size_t bytes) {
        return fields_of(encoder_tables(code, bytes));
    });
    py::class_<resampler>(module, "_resampler", "For reedmuller-tx. Not a public API.")
        .def(py::init<double, double, double>(), "in_rate"_a, "out_rate"_a, "passband"_a)
        .def(
            "process",
            [](resampler& self, const samples_array& samples) {
                return to_array(self.process(samples.data(), samples.size()));
            },
            "samples"_a);
}

} // namespace

void bind_burst(py::module& module)
{
    py::class_<burst_modulator> modulator(
        module,
        "burst_modulator",
        "Turns packets into 'bpsk', 'qpsk' or 'gmsk' bursts, without a flowgraph.");
    modulator.attr("roll_off") = burst_modulator::roll_off;
    modulator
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
        .def("modulate", &modulate, "packet"_a, "The complex64 samples of one burst.")
        .def("chip_bytes",
             &chip_bytes,
             "packet"_a,
             "One GMSK burst, as bytes for an FSK chip to send as they are.");

    py::class_<burst>(module, "burst", "A burst whose header was read.")
        .def_property_readonly(
            "packet", &packet_of, "The bytes, or None if there is an error.")
        .def_readonly("error", &burst::error, "Why there is no packet, or ''.")
        .def_readonly(
            "offset", &burst::offset, "The sample at the peak of the first symbol.")
        .def_readonly("esn0_db", &burst::esn0_db, "Estimated from the known symbols.")
        .def_readonly(
            "frequency_offset", &burst::frequency_offset, "In cycles per symbol.")
        .def_property_readonly("modulation", &modulation_of, "Of the payload.")
        .def_readonly("frequency_drift",
                      &burst::frequency_drift,
                      "In cycles per symbol, each symbol.")
        .def_readonly("delay_spread",
                      &burst::delay_spread,
                      "The standard deviation of the echoes' delays, in symbols.")
        .def_readonly("carriers_removed",
                      &burst::carriers_removed,
                      "The most that were there at one time.")
        .def_readonly("symbol_rate",
                      &burst::symbol_rate,
                      "That it was read at. Without a sample_rate, it is 1.")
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
            "The payload's symbols after synchronisation.")
        .def("__repr__", &describe)
        .def(py::pickle(&state_of, &burst_from));

    py::class_<burst_demodulator> demodulator(
        module,
        "burst_demodulator",
        "Finds and decodes bursts, without a flowgraph. It takes the options of "
        "decoder.");
    demodulator.attr("max_search") = burst_demodulator::max_search;
    def_receiver(demodulator,
                 [](const auto&... arguments) {
                     // Planning an FFT takes a while, in which a signal must be seen.
                     const py::gil_scoped_release unlocked;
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

    bind_burst_blocks(module);
    bind_for_programs(module);
}

} // namespace gr::reedmuller::python
