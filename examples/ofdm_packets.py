# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a packet_code into GNU Radio's OFDM modem, and sends long packets through it.

The transmitter is digital.ofdm_tx as it is. digital.ofdm_rx gives only hard bits, so the
receiver is made of the same blocks, up to the equalised symbols.
"""

import argparse
import os
from fractions import Fraction

# A tagged stream needs room for a whole packet. GNU Radio reads this when it is loaded.
os.environ["GR_CONF_DEFAULT_BUFFER_SIZE"] = str(1 << 20)

import numpy as np  # noqa: E402
import pmt  # noqa: E402
from gnuradio import analog, blocks, channels, digital, fft, gr, pdu, reedmuller  # noqa: E402
from gnuradio.digital import ofdm_txrx as modem  # noqa: E402

PACKETS, FFT, PREFIX, GAP = 20, 64, 16, 200
CARRIERS = modem._def_occupied_carriers
PILOTS = modem._def_pilot_carriers, modem._def_pilot_symbols
SIGNAL_POWER = 52  # Of ofdm_tx: one for each carrier.
CRC_BYTES = 4  # ofdm_tx adds a CRC of the coded bytes, which is of no use here.
MOST_CODED_BYTES = 2**12 - 1 - CRC_BYTES  # Its header has 12 bits for the length.
CLOCK_ERRORS = 1e-6 * np.arange(-120, 121, 2)  # Those that the receiver tries.


def fourth_powers(symbols: np.ndarray) -> np.ndarray:
    """These have four times the phase error of QPSK symbols, whatever the data."""
    return -(symbols**2 / (abs(symbols) + 1e-9))**2


def without_clock_error(symbols: np.ndarray) -> np.ndarray:
    """A clock error delays each OFDM symbol more than the last, which turns each carrier in
    proportion to its frequency. The right error lines up the carriers' fourth powers best."""
    rows = np.pad(symbols, (0, -len(symbols) % len(CARRIERS[0]))).reshape(-1, len(CARRIERS[0]))
    samples = (FFT + PREFIX) * np.arange(2, 2 + len(rows))  # Since the channel was estimated.
    radians = 2 * np.pi / FFT * np.outer(samples, CARRIERS[0])
    powers = fourth_powers(rows)
    error = max(CLOCK_ERRORS, key=lambda error: np.linalg.norm(
        (powers * np.exp(-4j * error * radians)).sum(axis=1)))
    return (rows * np.exp(-1j * error * radians)).ravel()[:len(symbols)]


def without_common_phase(symbols: np.ndarray) -> np.ndarray:
    """An equaliser that follows the phase by its own decisions would slip at the SNR where the
    code works. A mean over a few OFDM symbols does not."""
    window = np.hanning(3 * len(CARRIERS[0]))
    powers = np.convolve(fourth_powers(symbols), window)[len(window) // 2:][:len(symbols)]
    return symbols * np.exp(-0.25j * np.unwrap(np.angle(powers)))


class SoftBits(gr.basic_block):
    """Turns a PDU of QPSK symbols into one of soft values."""

    def __init__(self) -> None:
        gr.basic_block.__init__(self, "soft_bits", None, None)
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.convert)

    def convert(self, message: pmt.pmt_base) -> None:
        """A real part is positive for a 1, and so is the imaginary part after it."""
        symbols = np.array(pmt.c32vector_elements(pmt.cdr(message)))[:-4 * CRC_BYTES]
        if len(symbols) == 0:  # Noise made a header.
            return
        turned = without_common_phase(without_clock_error(symbols))
        soft = turned.astype(np.complex64).view(np.float32)
        self.message_port_pub(pmt.intern("out"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(soft)))


def connect_receiver(top: gr.top_block, samples: gr.basic_block) -> gr.basic_block:
    """Returns the block that has the payloads' symbols on its port pdus."""
    words = [make(FFT, CARRIERS, PILOTS[0]) for make in (modem._make_sync_word1,
                                                         modem._make_sync_word2)]
    bpsk = digital.constellation_bpsk().base()
    sync, mixer = digital.ofdm_sync_sc_cfb(FFT, PREFIX, False, 0.7), blocks.multiply_cc()
    split = digital.header_payload_demux(3, FFT, PREFIX, "frame_length", "", True)
    top.connect(samples, sync, analog.frequency_modulator_fc(-2 / FFT), mixer, split)
    top.connect(samples, blocks.delay(8, FFT + PREFIX), (mixer, 1))
    top.connect((sync, 1), (split, 1))

    header = digital.packet_header_ofdm(CARRIERS, 1, "length", "frame_length", "number", 1, 2)
    parser = digital.packet_headerparser_b(header.formatter())
    top.connect((split, 0), fft.fft_vcc(FFT, True, (), True), digital.ofdm_chanest_vcvc(*words, 1),
                digital.ofdm_frame_equalizer_vcvc(
                    digital.ofdm_equalizer_simpledfe(FFT, bpsk, CARRIERS, *PILOTS).base(),
                    PREFIX, "frame_length", True, 1),
                digital.ofdm_serializer_vcc(FFT, CARRIERS, "frame_length"),
                digital.constellation_decoder_cb(bpsk), parser)
    top.msg_connect(parser, "header_data", split, "header_data")

    equaliser = digital.ofdm_equalizer_static(FFT, CARRIERS, *PILOTS, 1)
    symbols = pdu.tagged_stream_to_pdu(gr.types.complex_t, "length")
    top.connect((split, 1), fft.fft_vcc(FFT, True, (), True),
                digital.ofdm_frame_equalizer_vcvc(equaliser.base(), PREFIX, "frame_length"),
                digital.ofdm_serializer_vcc(FFT, CARRIERS, "frame_length", "length", 1), symbols)
    return symbols


def send(snr_db: float, clock_ppm: float = 50, rate: float = 2 / 3,
         packet_bytes: int = 1500) -> None:
    """Prints how many packets arrive, and how many wrong bits the modem gave them."""
    scheme = reedmuller.packet_code(rate, checked=True)
    longest = MOST_CODED_BYTES * Fraction(scheme.rate).limit_denominator() // 1
    if not 1 <= packet_bytes <= longest:
        raise ValueError(f"GNU Radio's OFDM header allows {MOST_CODED_BYTES} coded bytes (4095 "
                         f"with its CRC), so at this rate a packet has 1 to {longest} bytes, "
                         f"not {packet_bytes}: change --bytes or --rate")
    sent = [np.random.default_rng(seed).bytes(packet_bytes) for seed in range(PACKETS)]
    # The last one only pushes the others through the receiver. ofdm_tx sends low bits first.
    coded = np.array([scheme.encode(packet) for packet in [*sent, bytes(packet_bytes)]])
    source = blocks.vector_source_b(np.packbits(coded, bitorder="little").tolist())
    channel = channels.channel_model((SIGNAL_POWER / 10**(snr_db / 10))**0.5, 1e-3,
                                     1 + 1e-6 * clock_ppm, [0.95, 0, 0.3j], 1)
    top = gr.top_block()
    top.connect(source, blocks.stream_to_tagged_stream(1, 1, coded.shape[1] // 8, "length"),
                digital.ofdm_tx(FFT, PREFIX, "length", bps_payload=2),
                digital.burst_shaper_cc([], GAP, GAP, False, "length"), blocks.tag_gate(8), channel)

    soft_bits, decoder = SoftBits(), reedmuller.decoder_pdu(scheme)
    heard, decoded = blocks.message_debug(), blocks.message_debug()
    top.msg_connect(connect_receiver(top, channel), "pdus", soft_bits, "in")
    top.msg_connect(soft_bits, "out", decoder, "in")
    top.msg_connect(soft_bits, "out", heard, "store")
    top.msg_connect(decoder, "out", decoded, "store")
    top.run()

    soft, packets = ([pmt.to_python(sink.get_message(i))[1] for i in range(sink.num_messages())]
                     for sink in (heard, decoded))
    print(f"{len(set(map(bytes, packets)) & set(sent))} of {PACKETS} packets arrived")
    if wrong := [((values > 0) != coded).sum(axis=1).min() for values in soft
                 if len(values) == coded.shape[1]]:
        print(f"the modem gave each {np.mean(wrong):.0f} wrong bits on average")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr", type=float, default=10, help="of the samples, in dB (default: 10)")
    parser.add_argument("--ppm", type=float, default=50, help="the clock error (default: 50)")
    parser.add_argument("--rate", type=Fraction, default="2/3", help="of the code (default: 2/3)")
    parser.add_argument("--bytes", type=int, default=1500, help="in a packet (default: 1500)")
    flags = parser.parse_args()
    try:
        send(flags.snr, flags.ppm, float(flags.rate), flags.bytes)
    except ValueError as error:
        raise SystemExit(f"{parser.prog}: {error}")
