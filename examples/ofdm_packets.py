# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a packet_code into GNU Radio's OFDM modem, and sends packets of 1500 bytes.

The transmitter is digital.ofdm_tx as it is. digital.ofdm_rx gives only hard bits, so the
receiver is made of the same blocks, up to the equalised symbols.
"""

import argparse
import os

# A tagged stream needs room for a whole packet. GNU Radio reads this when it is loaded.
os.environ["GR_CONF_DEFAULT_BUFFER_SIZE"] = str(1 << 20)

import numpy as np  # noqa: E402
import pmt  # noqa: E402
from gnuradio import analog, blocks, channels, digital, fft, gr, pdu, reedmuller  # noqa: E402
from gnuradio.digital import ofdm_txrx as modem  # noqa: E402

PACKETS, PACKET_BYTES, FFT, PREFIX, GAP = 20, 1500, 64, 16, 200
CARRIERS = modem._def_occupied_carriers
PILOTS = modem._def_pilot_carriers, modem._def_pilot_symbols
SIGNAL_POWER = 52  # Of ofdm_tx: one for each carrier.
CRC_SYMBOLS = 16  # ofdm_tx adds a CRC of the coded bytes, which is of no use here.


class SoftBits(gr.basic_block):
    """Turns a PDU of QPSK symbols into one of soft values."""

    def __init__(self) -> None:
        gr.basic_block.__init__(self, "soft_bits", None, None)
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.convert)

    def convert(self, message: pmt.pmt_base) -> None:
        """A real part is positive for a 1, and so is the imaginary part after it."""
        symbols = pmt.to_python(pmt.cdr(message))[:-CRC_SYMBOLS]
        # The fourth power shows the phase that has built up. An equaliser that follows it by
        # its own decisions would slip at the SNR where the code works.
        window = np.hanning(3 * len(CARRIERS[0]))
        powers = np.convolve(-(symbols**2 / (abs(symbols) + 1e-9))**2, window, "same")
        turned = symbols * np.exp(-0.25j * np.unwrap(np.angle(powers[:len(symbols)])))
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


def send(snr_db: float) -> None:
    """Prints how many packets arrive, and how many wrong bits the modem gave them."""
    scheme = reedmuller.packet_code(rate=2 / 3)
    sent = [np.random.default_rng(seed).bytes(PACKET_BYTES) for seed in range(PACKETS)]
    # The last one only pushes the others through the receiver. ofdm_tx sends low bits first.
    coded = np.array([scheme.encode(packet) for packet in [*sent, bytes(PACKET_BYTES)]])
    source = blocks.vector_source_b(np.packbits(coded, bitorder="little").tolist())
    channel = channels.channel_model((SIGNAL_POWER / 10**(snr_db / 10))**0.5, 1e-3, 1,
                                     [0.95, 0, 0.3j], 1)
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
    if wrong := [((values > 0) != coded).sum(axis=1).min() for values in soft]:
        print(f"the modem gave each {np.mean(wrong):.0f} wrong bits on average")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr", type=float, default=10, help="of the samples, in dB (default: 10)")
    send(parser.parse_args().snr)
