#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a file through encoder, BPSK, noise, noise estimator and decoder.

The level of the noise and the gain are drawn at random, and the receiver is not told.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import analog, blocks, digital, gr, reedmuller


class Link(gr.top_block):
    """The flowgraph, with taps on what the report needs."""

    def __init__(self, code: reedmuller.code, bits: np.ndarray, snr_db: float, gain: float,
                 seed: int) -> None:
        super().__init__("Send a file")
        add = blocks.add_ff()
        self.estimator = reedmuller.noise_estimator_ff(code.n)
        self.decoder = reedmuller.decoder_fb(code)
        self.soft, self.received = blocks.vector_sink_f(), blocks.vector_sink_b()
        self.stats = blocks.message_debug()

        self.connect(blocks.vector_source_b(bits.tolist()), reedmuller.encoder_bb(code),
                     digital.chunks_to_symbols_bf([-1, 1]), add, blocks.multiply_const_ff(gain),
                     self.estimator, self.decoder, self.received)
        self.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 10**(-snr_db / 20), seed), (add, 1))
        self.connect(self.estimator, self.soft)
        self.msg_connect(self.decoder, "stats", self.stats, "store")


def decoder_speed(code: reedmuller.code, soft: np.ndarray, level: reedmuller.noise_level) -> float:
    """Message bits a second, without the noise source that limits the flowgraph."""
    decoder, seconds = reedmuller.decoder(code), []
    for _ in range(3):
        start = time.perf_counter()
        decoder.decode(soft, level.noise_variance, level.amplitude, level.uncertainty_db)
        seconds.append(time.perf_counter() - start)
    return len(soft) * code.k / min(seconds)


def send(data: bytes, code: reedmuller.code, ebn0_db: float | None, seed: int | None) -> bool:
    """Prints a report, and returns whether the data arrived intact."""
    random = np.random.default_rng(seed)
    ebn0_db = random.uniform(3.5, 4.5) if ebn0_db is None else ebn0_db
    snr_db = ebn0_db + 10 * np.log10(2 * code.k / code.n)
    gain = 10**random.uniform(-2, 2)
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    messages = np.pad(bits, (0, code.k - len(bits) % code.k)).reshape(-1, code.k)

    link = Link(code, messages.ravel(), snr_db, gain, int(random.integers(1, 2**31)))
    start = time.perf_counter()
    link.run()
    seconds = time.perf_counter() - start

    soft = np.array(link.soft.data(), np.float32).reshape(-1, code.n)
    received = np.array(link.received.data(), np.uint8).reshape(-1, code.k)
    wrong, level = received != messages, link.estimator.level()
    passes = [pmt.to_python(link.stats.get_message(i))["permutations"]
              for i in range(link.stats.num_messages())]
    intact = np.packbits(received.ravel()[:len(bits)]).tobytes() == data

    print(f"Sent             {len(data)} bytes in {len(messages)} frames of {code.name}")
    print(f"True SNR         {snr_db:.2f} dB (Eb/N0 {ebn0_db:.2f} dB), gain {gain:.3g}")
    if level.noise_variance > 0:
        print(f"Estimated SNR    {10 * np.log10(level.amplitude**2 / level.noise_variance):.2f}"
              f" +- {level.uncertainty_db:.2f} dB, gain {level.amplitude:.3g}")
        print(f"Live threshold   {link.decoder.threshold():.4g}")
    print(f"Raw errors       BER {np.mean((soft > 0) != code.encode(messages)):.2e}")
    print(f"Decoded errors   BER {wrong.mean():.2e}, FER {wrong.any(axis=1).mean():.2e}")
    print(f"Mean passes      {np.mean(passes):.2f}")
    print(f"Instruction set  {reedmuller.instruction_set()}")
    if level.noise_variance > 0:
        print(f"Speed            {decoder_speed(code, soft, level) / 1e6:.0f} Mbit/s decoding, "
              f"{messages.size / seconds / 1e6:.1f} Mbit/s with the simulated channel")
    print("The file arrived intact." if intact else "The file arrived DAMAGED.")
    return intact


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="what to send; it is held in memory")
    parser.add_argument("--code", default="3,8", help="r,m (default: 3,8)")
    parser.add_argument("--ebn0", type=float, help="in dB (default: from 3.5 to 4.5)")
    parser.add_argument("--seed", type=int, help="makes the run repeatable")
    flags = parser.parse_args()
    try:
        sys.exit(not send(flags.file.read_bytes(), reedmuller.parse_code(flags.code),
                          flags.ebn0, flags.seed))
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")
