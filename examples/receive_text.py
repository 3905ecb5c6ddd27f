#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the packets that a SoapySDR radio receives, as text."""

import argparse
import time

import pmt
from gnuradio import gr, reedmuller, soapy


class Printer(gr.basic_block):
    """Prints each PDU with its SNR."""

    def __init__(self) -> None:
        super().__init__("printer", None, None)
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.show)

    def show(self, pdu: object) -> None:
        """The message handler."""
        metadata, data = pmt.to_python(pdu)
        print(f"Es/N0 {metadata['esn0_db']:5.1f} dB: {bytes(data)!r}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--device", required=True, help="such as driver=rtlsdr")
    parser.add_argument("--frequency", required=True, type=float, help="in Hz")
    parser.add_argument("--rate", type=float, default=1e6, help="samples per second")
    parser.add_argument("--gain", type=float, default=30, help="in dB")
    parser.add_argument("--seconds", type=float, default=60, help="how long to go on")
    flags = parser.parse_args()

    radio = soapy.source(flags.device, "fc32", 1, "", "", [""], [""])
    radio.set_sample_rate(0, flags.rate)
    radio.set_frequency(0, flags.frequency)
    tuned = radio.get_frequency(0)  # Some drivers hide a refusal, and keep the old frequency.
    if tuned and abs(tuned - flags.frequency) > max(100, 1e-6 * flags.frequency):
        parser.error(f"the radio did not take --frequency: it is tuned to {tuned:.0f} Hz")
    span = radio.get_gain_range(0)  # gr-soapy would only log a wrong gain, and keep the old one.
    if not span.minimum() <= flags.gain <= span.maximum():
        parser.error(f"--gain must be between {span.minimum():g} and {span.maximum():g}")
    radio.set_gain(0, flags.gain)

    receiver = reedmuller.burst_rx(reedmuller.code(3, 8), samples_per_symbol=4,
                                   sample_rate=flags.rate, search=120e-6 * flags.frequency)
    top, printer = gr.top_block(), Printer()
    top.connect(radio, receiver)
    top.msg_connect(receiver, "out", printer, "in")
    top.start()
    try:
        time.sleep(flags.seconds)
    finally:
        top.stop()
        top.wait()
