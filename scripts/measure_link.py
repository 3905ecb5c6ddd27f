#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the burst link through channels.channel_model, for docs/over-the-air.md."""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from gnuradio import blocks, channels, gr, reedmuller

CODE = reedmuller.code(3, 8)
SPS = 4
SIGNAL_POWER = 0.25
BURSTS_PER_CHANNEL = 10


@dataclass(frozen=True)
class Case:
    """What is sent, and what the channel adds to its unknown gain, phase and offsets."""

    packet_bytes: int = 32
    modulation: str = "bpsk"
    dc_over_rms: float = 0
    phase_noise_degrees: float = 0  # The RMS step of a random walk, for each symbol.
    doppler: float = 0  # Of Rician fading with K = 10, over the symbol rate.


def run_through(samples: np.ndarray, block: gr.basic_block) -> np.ndarray:
    """The output of a block of complex samples."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(samples.tolist()), block, sink)
    top.run()
    return np.array(sink.data(), np.complex64)


def impair(samples: np.ndarray, esn0_db: float, case: Case,
           random: np.random.Generator) -> np.ndarray:
    """The samples after a channel with random offsets."""
    seed = int(random.integers(1, 2**31))
    if case.doppler:
        fading = channels.fading_model(8, case.doppler / SPS, True, 10, seed)
        samples = run_through(samples, fading)
    steps = random.normal(0, np.radians(case.phase_noise_degrees) / SPS**0.5, len(samples))
    samples = samples * np.exp(1j * np.cumsum(steps))
    gain = 10**random.uniform(-2, 2)
    channel = channels.channel_model(
        noise_voltage=gain * np.sqrt(SIGNAL_POWER * SPS / 10**(esn0_db / 10)),
        frequency_offset=random.uniform(-0.05, 0.05) / SPS,
        epsilon=1 + random.choice([-50e-6, 50e-6]),
        taps=[gain * np.exp(2j * np.pi * random.random())],
        noise_seed=seed)
    return run_through(samples, channel) + case.dc_over_rms * gain * SIGNAL_POWER**0.5


def link_error_rate(esn0_db: float, case: Case, packets: int) -> float:
    """The share of packets that do not arrive."""
    random = np.random.default_rng(1)
    modulator = reedmuller.burst_modulator(CODE, SPS, case.modulation)
    demodulator = reedmuller.burst_demodulator(CODE, SPS)
    arrived = 0
    for _ in range(packets // BURSTS_PER_CHANNEL):
        sent = [random.bytes(case.packet_bytes) for _ in range(BURSTS_PER_CHANNEL)]
        samples = np.concatenate([
            part for packet in sent
            for part in (np.zeros(random.integers(500)), modulator.modulate(packet))])
        bursts = demodulator.process(impair(samples, esn0_db, case, random))
        arrived += len({burst.packet for burst in bursts + demodulator.flush()} & set(sent))
    return 1 - arrived / packets


def ideal_error_rate(esn0_db: float, case: Case, packets: int) -> float:
    """The same for the payload's codewords alone, with perfect synchronisation."""
    random = np.random.default_rng(1)
    codewords = -(-8 * (case.packet_bytes + 4) // CODE.k)
    bits = random.integers(0, 2, (packets, codewords, CODE.k))
    variance = (1 if case.modulation == "qpsk" else 0.5) / 10**(esn0_db / 10)
    soft = random.normal(2.0 * CODE.encode(bits) - 1, variance**0.5)
    wrong = reedmuller.decoder(CODE).decode(soft, variance).bits != bits
    return float(wrong.any(axis=(1, 2)).mean())


def esn0_for_one_percent(error_rate: Callable[[float], float], start_db: float) -> float:
    """Steps by 0.25 dB, and interpolates."""
    while (before := error_rate(start_db)) <= 1e-2:
        start_db -= 0.25
    esn0_db = start_db + 0.25
    while (now := max(error_rate(esn0_db), 1e-4)) > 1e-2:
        before, esn0_db = now, esn0_db + 0.25
    return float(esn0_db - 0.25 * np.log(1e-2 / now) / np.log(before / now))


def sensitivity(packets: int) -> None:
    """Prints the Es/N0 for a packet error rate of 1e-2."""
    plain = Case()
    for name, case, count in [
        ("BPSK, 32 bytes", plain, packets),
        ("QPSK, 32 bytes", Case(modulation="qpsk"), packets),
        ("BPSK, 4095 bytes", Case(packet_bytes=4095), packets // 10),
        ("QPSK, 4095 bytes", Case(packet_bytes=4095, modulation="qpsk"), packets // 10),
        ("DC as strong as the signal", replace(plain, dc_over_rms=1), packets),
        ("phase noise of 1 degree a symbol", replace(plain, phase_noise_degrees=1), packets),
        ("Rician fading, Doppler 1e-4", replace(plain, doppler=1e-4), packets // 2),
    ]:
        near = 0.5 if case.modulation == "qpsk" else -2.5
        ideal = esn0_for_one_percent(lambda db: ideal_error_rate(db, case, 4 * count), near)
        link = esn0_for_one_percent(lambda db: link_error_rate(db, case, count), ideal - 0.2)
        print(f"{name}: ideal {ideal:.2f} dB, link {link:.2f} dB", flush=True)


def noise(count: int, random: np.random.Generator) -> np.ndarray:
    """Complex noise with a variance of 1 in each dimension."""
    return random.standard_normal(2 * count, np.float32).view(np.complex64)


def false_alarms(_: int) -> None:
    """Prints what comes out of 1e8 samples of noise."""
    random, demodulator = np.random.default_rng(1), reedmuller.burst_demodulator(CODE, SPS)
    found = sum(len(demodulator.process(noise(10**6, random))) for _ in range(100))
    print(f"{found} bursts in 1e8 samples of noise")


def speed(_: int) -> None:
    """Prints the samples that one core receives in a second."""
    random = np.random.default_rng(1)
    for sps in (2, 4, 8):
        burst = reedmuller.burst_modulator(CODE, sps).modulate(random.bytes(32))
        signal = np.resize(burst, 4 * 10**6)
        for name, esn0_db in (("idle", -99), ("busy", -2), ("busy, all CRCs fail", -5)):
            level = np.float32(np.sqrt(2 * 10**(esn0_db / 10) / (SIGNAL_POWER * sps)))
            samples = signal * level + noise(len(signal), random)
            demodulator = reedmuller.burst_demodulator(CODE, sps)
            start = time.process_time()
            demodulator.process(samples)
            rate = len(samples) / (time.process_time() - start)
            print(f"{sps} samples a symbol, {name}: {rate / 1e6:.1f} Msamples/s")


if __name__ == "__main__":
    measurements = {run.__name__: run for run in (sensitivity, false_alarms, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measurement", choices=measurements)
    parser.add_argument("--packets", type=int, default=4000, help="at each Es/N0")
    arguments = parser.parse_args()
    measurements[arguments.measurement](arguments.packets)
