// SPDX-License-Identifier: GPL-3.0-or-later

#include "bindings.h"
#include "block_class.h"

#include <gnuradio/reedmuller/decoder_fb.h>
#include <gnuradio/reedmuller/decoder_pdu.h>
#include <gnuradio/reedmuller/deframer_ff.h>
#include <gnuradio/reedmuller/encoder_bb.h>
#include <gnuradio/reedmuller/encoder_pdu.h>
#include <gnuradio/reedmuller/fec_decoder.h>
#include <gnuradio/reedmuller/fec_encoder.h>
#include <gnuradio/reedmuller/framer_bb.h>
#include <gnuradio/reedmuller/noise_estimator_blk.h>
#include <gnuradio/reedmuller/stats_to_streams.h>

namespace gr::reedmuller::python {
namespace {

using namespace py::literals;

//! The code of a stream block, else a TypeError that says which block to use.
code stream_code(const py::object& value)
{
    if (py::isinstance<packet_code>(value))
        throw py::type_error(
            "a stream block needs a code of one size, such as "
            "checked_code(k, n): a packet_code goes into encoder_pdu and "
            "decoder_pdu, or burst_tx and burst_rx");
    if (!py::isinstance<code>(value))
        throw py::type_error("code must be a code, such as checked_code(k, n), not " +
                             std::string(py::repr(value)));
    return value.cast<code>();
}

void bind_framing_blocks(py::module& module)
{
    block_class<framer_bb>(
        module, "framer_bb", "Puts a sync word before each codeword of n unpacked bits.")
        .def(py::init([](const py::object& code,
                         const std::string& sync_word,
                         bool packed,
                         bool scramble) {
                 return framer_bb::make(stream_code(code), sync_word, packed, scramble);
             }),
             "code"_a,
             "sync_word"_a = "",
             "packed"_a = false,
             "scramble"_a = false,
             "sync_word is a string of 0s and 1s; '' is the default of 64 bits. packed "
             "gives bytes, highest bit first. scramble breaks up long runs of equal "
             "bits.");

    block_class<deframer_ff>(
        module,
        "deframer_ff",
        "Finds each sync word in soft values, and passes on the n values after it.")
        .def(py::init([](const py::object& code,
                         const std::string& sync_word,
                         const std::string& modulation,
                         bool scramble) {
                 return deframer_ff::make(
                     stream_code(code), sync_word, modulation_from(modulation), scramble);
             }),
             "code"_a,
             "sync_word"_a = "",
             "modulation"_a = "bpsk",
             "scramble"_a = false,
             "It corrects the sign, and for 'qpsk' any rotation and swapped I and Q.");
}

void bind_stream_blocks(py::module& module)
{
    block_class<encoder_bb>(
        module, "encoder_bb", "Stream encoder: k unpacked bits in, n out.")
        .def(py::init([](const py::object& code) {
                 return encoder_bb::make(stream_code(code));
             }),
             "code"_a);

    block_class<decoder_fb>(module,
                            "decoder_fb",
                            "Stream decoder: n soft values in, k unpacked bits out.\n\n"
                            "It takes the options of decoder. A tag with the key "
                            "frame_tag starts a frame. The noise level comes "
                            "from tags, the message port 'noise' or the setters; the "
                            "port 'stats' reports on each frame.")
        .def(py::init([](const py::object& code,
                         const std::string& frame_tag,
                         bool result_tags,
                         const py::kwargs& options) {
                 return decoder_fb::make(
                     stream_code(code), options_from(options), frame_tag, result_tags);
             }),
             "code"_a,
             "frame_tag"_a = "",
             "result_tags"_a = false,
             "With result_tags, the first bit of each frame gets the tags ok and "
             "error_probability.")
        .def("set_noise_variance",
             &decoder_fb::set_noise_variance,
             "noise_variance"_a,
             "Per real dimension; 0 is unknown.")
        .def("set_amplitude",
             &decoder_fb::set_amplitude,
             "amplitude"_a,
             "Of the signal without noise.")
        .def(
            "noise_variance", &decoder_fb::noise_variance, "The latest that it was told.")
        .def("amplitude", &decoder_fb::amplitude, "The latest that it was told.")
        .def("threshold",
             &decoder_fb::threshold,
             "The metric below which a frame is not ok.");

    block_class<stats_to_streams, gr::sync_block>(
        module,
        "stats_to_streams",
        "Turns the messages on its port 'stats' into a stream of floats for each key.")
        .def(py::init(&stats_to_streams::make), "keys"_a);

    constexpr int window = noise_estimator::default_window;
    block_class<noise_estimator_ff, gr::sync_interpolator, gr::sync_block>(
        module,
        "noise_estimator_ff",
        "Passes real BPSK through, and tags frames with its noise level.")
        .def(py::init([](int frame_length, int window) {
                 return noise_estimator_ff::make(frame_length, window);
             }),
             "frame_length"_a = 256,
             "window"_a = window)
        .def("level", &noise_estimator_ff::level, "The latest estimate.");

    block_class<noise_estimator_cf, gr::sync_interpolator, gr::sync_block>(
        module,
        "noise_estimator_cf",
        "Turns carrier-locked 'bpsk' or 'qpsk' into soft values, and tags frames with "
        "their noise level.")
        .def(py::init([](int frame_length, int window, const std::string& modulation) {
                 return noise_estimator_cf::make(
                     frame_length, window, modulation_from(modulation));
             }),
             "frame_length"_a = 256,
             "window"_a = window,
             "modulation"_a = "bpsk")
        .def("level", &noise_estimator_cf::level, "The latest estimate.");
}

void bind_packet_blocks(py::module& module)
{
    block_class<encoder_pdu>(module,
                             "encoder_pdu",
                             "Encodes PDUs into unpacked bits.\n\n"
                             "Packets are bytes if packed, else bits. pad appends a 1 "
                             "and then zeros up to a whole codeword.")
        .def(py::init(py::overload_cast<const code&, bool, bool>(&encoder_pdu::make)),
             "code"_a,
             "packed"_a = true,
             "pad"_a = true)
        .def(py::init([](const packet_code& code, bool packed, bool /* pad */) {
                 return encoder_pdu::make(code, packed);
             }),
             "code"_a,
             "packed"_a = true,
             "pad"_a = true,
             "A packet_code never pads.");

    block_class<decoder_pdu>(
        module,
        "decoder_pdu",
        "Decodes PDUs of soft values; the noise level and the results are in the "
        "metadata.\n\n"
        "packed and pad are as for encoder_pdu. It takes the options of decoder.")
        .def(py::init(
                 [](const code& code, bool packed, bool pad, const py::kwargs& options) {
                     return decoder_pdu::make(code, options_from(options), packed, pad);
                 }),
             "code"_a,
             "packed"_a = true,
             "pad"_a = true)
        .def(py::init([](const packet_code& code,
                         bool packed,
                         bool /* pad */,
                         const py::kwargs& options) {
                 return decoder_pdu::make(code, options_from(options), packed);
             }),
             "code"_a,
             "packed"_a = true,
             "pad"_a = true);
}

void bind_fecapi(py::module& module)
{
    py::class_<fec_encoder, gr::fec::generic_encoder, std::shared_ptr<fec_encoder>>(
        module, "fec_encoder", "Encoder definition for the blocks of gr-fec.")
        .def_static("make",
                    py::overload_cast<const code&, int>(&fec_encoder::make),
                    "code"_a,
                    "codewords"_a = 1,
                    "One frame of a stream is this many codewords.")
        .def_static(
            "make",
            [](const packet_code& code, int /* codewords */) {
                return fec_encoder::make(code);
            },
            "code"_a,
            "codewords"_a = 1,
            "For packets of any whole number of bytes.");

    py::class_<fec_decoder, gr::fec::generic_decoder, std::shared_ptr<fec_decoder>>(
        module, "fec_decoder", "Decoder definition for the blocks of gr-fec.")
        .def_static(
            "make",
            [](const code& code, int codewords, const py::kwargs& options) {
                return fec_decoder::make(code, options_from(options), codewords);
            },
            "code"_a,
            "codewords"_a = 1,
            "One frame of a stream is this many codewords. It takes the options of "
            "decoder.")
        .def_static(
            "make",
            [](const packet_code& code, int /* codewords */, const py::kwargs& options) {
                return fec_decoder::make(code, options_from(options));
            },
            "code"_a,
            "codewords"_a = 1,
            "For packets of any whole number of bytes.");
}

} // namespace

void bind_blocks(py::module& module)
{
    bind_stream_blocks(module);
    bind_framing_blocks(module);
    bind_packet_blocks(module);
    bind_fecapi(module);
}

} // namespace gr::reedmuller::python
