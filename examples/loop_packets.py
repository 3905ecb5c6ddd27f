#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends packets through a channel with noise and offsets, and shows how they arrive."""

import argparse

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, pdu, reedmuller
from matplotlib.figure import Figure

SPS, PACKETS, PACKET_BYTES = 4, 100, 32
SIGNAL_POWER = 0.25


def stored(sink: blocks.message_debug) -> list[tuple[dict, np.ndarray]]:
    """The metadata and the vector of each PDU."""
    return [pmt.to_python(sink.get_message(i)) for i in range(sink.num_messages())]


def loop(esn0_db: float, picture: str | None) -> None:
    """Prints the statistics, and draws the constellation."""
    code = reedmuller.packet_code(rate=1 / 3, checked=True)
    sent = np.random.default_rng(1).integers(0, 256, (PACKETS, PACKET_BYTES), np.uint8)
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    transmitter, receiver = reedmuller.burst_tx(code, SPS), reedmuller.burst_rx(code, SPS)
    channel = channels.channel_model(
        noise_voltage=(SIGNAL_POWER * SPS / 10**(esn0_db / 10))**0.5,
        frequency_offset=0.03 / SPS, epsilon=1.00005, taps=[0.6 + 0.8j], noise_seed=1)
    packets, symbols = blocks.message_debug(), blocks.message_debug()

    top = gr.top_block()
    top.connect(blocks.vector_source_b(sent.ravel().tolist()),
                blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, "length"), to_pdus)
    top.msg_connect(to_pdus, "pdus", transmitter, "in")
    top.connect(transmitter, channel, receiver)
    top.msg_connect(receiver, "out", packets, "store")
    top.msg_connect(receiver, "symbols", symbols, "store")
    top.run()

    arrived = {bytes(data) for _, data in stored(packets)} & {bytes(data) for data in sent}
    print(f"{len(arrived)} of {PACKETS} packets arrived")
    if not (bursts := stored(symbols)):
        return
    for key in ("esn0_db", "frequency_offset"):
        print(f"mean {key}: {np.mean([metadata[key] for metadata, _ in bursts]):.3f}")
    if picture:
        points = bursts[-1][1]
        axes = Figure(figsize=(5, 5)).subplots()
        axes.plot(points.real, points.imag, ".", markersize=3)
        axes.set(title=f"Payload at Es/N0 {esn0_db} dB", xlabel="I", ylabel="Q", aspect="equal")
        axes.figure.savefig(picture)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--esn0", type=float, default=-1, help="in dB (default: -1)")
    parser.add_argument("--constellation", metavar="PNG", help="draw the last burst")
    flags = parser.parse_args()
    loop(flags.esn0, flags.constellation)
