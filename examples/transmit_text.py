#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a line of text once a second through a SoapySDR radio."""

import argparse
import time

import pmt
from gnuradio import blocks, gr, reedmuller, soapy

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text")
    parser.add_argument("--device", required=True, help="such as driver=hackrf")
    parser.add_argument("--frequency", required=True, type=float, help="in Hz")
    parser.add_argument("--rate", type=float, default=1e6, help="samples per second")
    parser.add_argument("--gain", type=float, default=0, help="in dB")
    parser.add_argument("--seconds", type=float, default=10, help="how long to go on")
    flags = parser.parse_args()

    radio = soapy.sink(flags.device, "fc32", 1, "", "", [""], [""])
    radio.set_sample_rate(0, flags.rate)
    radio.set_frequency(0, flags.frequency)
    tuned = radio.get_frequency(0)  # Some drivers hide a refusal, and keep the old frequency.
    if tuned and abs(tuned - flags.frequency) > max(100, 1e-6 * flags.frequency):
        parser.error(f"the radio did not take --frequency: it is tuned to {tuned:.0f} Hz")
    span = radio.get_gain_range(0)  # gr-soapy would only log a wrong gain, and keep the old one.
    if not span.minimum() <= flags.gain <= span.maximum():
        parser.error(f"--gain must be between {span.minimum():g} and {span.maximum():g}")
    radio.set_gain(0, flags.gain)

    data = list(flags.text.encode())
    strobe = blocks.message_strobe(pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(data), data)), 1000)
    transmitter = reedmuller.burst_tx(reedmuller.code(3, 8), samples_per_symbol=4, continuous=True)
    top = gr.top_block()
    top.msg_connect(strobe, "strobe", transmitter, "in")
    top.connect(transmitter, radio)
    top.start()
    try:
        time.sleep(flags.seconds)
    finally:
        top.stop()
        top.wait()
