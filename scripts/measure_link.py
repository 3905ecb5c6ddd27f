#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the burst link through channels.channel_model, for docs/link.md.

The tables take long. For one cell, give `row` and a case, such as
`row --code checked,1/5 --bytes 256 --packets 1000`. With --db it measures one point only.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from gnuradio import blocks, channels, gr, reedmuller
from scipy import signal

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "python/reedmuller/qa"))
from air import PREFIX_SYMBOLS, Movement, drift, moved, settling, steps  # noqa: E402
from fsk_chip import PREAMBLE_AND_SYNC, Chip, gfsk_mod  # noqa: E402

RESULTS = ROOT / "docs" / "results"
CODE = reedmuller.code(3, 8)
SPS = 4
SIGNAL_POWER = 0.25
BURSTS_PER_CHANNEL = 10
ENOUGH_LOST = 50
TIMED_SYMBOLS = 10**6


@dataclass(frozen=True)
class Case:
    """What is sent, and what the channel adds to its unknown gain, phase and offsets."""

    packet_bytes: int = 32
    modulation: str = "bpsk"
    code: str = "3,8"
    dongle: bool = False  # 2.4e6 samples for 250e3 symbols, and a search of 50%.
    dc_over_rms: float = 0
    phase_noise_degrees: float = 0  # The RMS step of a random walk, for each symbol.
    doppler: float = 0  # Of Rician fading with K = 10, over the symbol rate.
    clock_ppm: float = 50
    sender: Callable[[bytes, int], np.ndarray] | None = None  # Of chip_bytes(), in GMSK.
    offset: float = 0  # In symbol rates, which the receiver has to search.
    movement: Movement | None = None  # Of the carrier, during each burst.
    sps: int = SPS  # The channel model passes only a quarter of its sample rate to each side.


def run_through(samples: np.ndarray, block: gr.basic_block) -> np.ndarray:
    """The output of a block of complex samples."""
    with tempfile.NamedTemporaryFile() as before, tempfile.NamedTemporaryFile() as after:
        samples.astype(np.complex64).tofile(before.name)
        top, sink = gr.top_block(), blocks.file_sink(8, after.name)
        top.connect(blocks.file_source(8, before.name), block, sink)
        top.run()
        sink.close()
        sink.do_update()
        return np.fromfile(after.name, np.complex64)


def impair(samples: np.ndarray, esn0_db: float, case: Case,
           random: np.random.Generator) -> np.ndarray:
    """The samples after a channel with random offsets."""
    seed = int(random.integers(1, 2**31))
    if case.doppler:
        fading = channels.fading_model(8, case.doppler / SPS, True, 10, seed)
        samples = run_through(samples, fading)
    if case.phase_noise_degrees:
        steps = random.normal(0, np.radians(case.phase_noise_degrees) / SPS**0.5, len(samples))
        samples = samples * np.exp(1j * np.cumsum(steps))
    gain = 10**random.uniform(-2, 2)
    channel = channels.channel_model(
        noise_voltage=gain * np.sqrt(SIGNAL_POWER * case.sps / 10**(esn0_db / 10)),
        frequency_offset=(case.offset + random.uniform(-0.05, 0.05) * (10 if case.dongle else 1))
        / case.sps,
        epsilon=1 + random.choice([-1e-6, 1e-6]) * case.clock_ppm,
        taps=[gain * np.exp(2j * np.pi * random.random())],
        noise_seed=seed)
    samples = run_through(samples, channel) + case.dc_over_rms * gain * SIGNAL_POWER**0.5
    return signal.resample_poly(samples, 12, 5) if case.dongle else samples


def receiver(case: Case) -> reedmuller.burst_demodulator:
    """It is not told the code."""
    if case.dongle:
        return reedmuller.burst_demodulator(sample_rate=2.4e6, symbol_rate=250e3, search=125e3)
    return reedmuller.burst_demodulator(sample_rate=case.sps, symbol_rate=1,
                                        search=1.05 * case.offset, modulation=case.modulation)


def link_error_rate(esn0_db: float, case: Case, packets: int) -> float:
    """The share of packets that do not arrive."""
    random = np.random.default_rng(1)
    modulator = reedmuller.burst_modulator(reedmuller.parse_code(case.code), case.sps,
                                           case.modulation)
    demodulator = receiver(case)

    def burst(packet: bytes) -> np.ndarray:
        samples = (case.sender(modulator.chip_bytes(packet), case.sps) if case.sender
                   else modulator.modulate(packet))
        return moved(samples, case.sps, case.movement, random) if case.movement else samples

    lost = tried = 0
    while tried < packets and lost < ENOUGH_LOST:
        sent = [random.bytes(case.packet_bytes) for _ in range(BURSTS_PER_CHANNEL)]
        samples = np.concatenate([
            part for packet in sent
            for part in (np.zeros(random.integers(500)), burst(packet))] + [np.zeros(200)])
        bursts = demodulator.process(impair(samples, esn0_db, case, random))
        lost += len(set(sent) - {burst.packet for burst in bursts + demodulator.flush()})
        tried += len(sent)
    return lost / tried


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
    rates = {0: error_rate(start_db)}
    step, last = (1 if rates[0] > 1e-2 else -1), 0
    while (rates[last] > 1e-2) == (step > 0):
        last += step
        rates[last] = error_rate(start_db + 0.25 * last)
    now, before = max(rates[last], 1e-3), max(rates[last - step], 1e-3)
    return float(start_db + 0.25 * (last - step * np.log(1e-2 / now) / np.log(before / now)))


def sensitivity(packets: int) -> None:
    """Prints the Es/N0 for a packet error rate of 1e-2."""
    plain = Case()
    for name, case, count in [
        ("BPSK, 32 bytes", plain, packets),
        ("QPSK, 32 bytes", Case(modulation="qpsk"), packets),
        ("BPSK, 4095 bytes", Case(packet_bytes=4095), packets // 20),
        ("QPSK, 4095 bytes", Case(packet_bytes=4095, modulation="qpsk"), packets // 20),
        ("through the front end of a dongle", replace(plain, dongle=True), packets),
        ("DC as strong as the signal", replace(plain, dc_over_rms=1), packets),
        ("a clock 500 ppm off", replace(plain, clock_ppm=500), packets),
        ("phase noise of 1 degree a symbol", replace(plain, phase_noise_degrees=1), packets),
        ("Rician fading, Doppler 1e-4", replace(plain, doppler=1e-4), packets // 2),
    ]:
        near = 0.5 if case.modulation == "qpsk" else -2.5
        ideal = esn0_for_one_percent(lambda db: ideal_error_rate(db, case, 4 * count), near)
        link = esn0_for_one_percent(lambda db: link_error_rate(db, case, count),
                                    ideal + 4 * bool(case.doppler))
        print(f"{name}: ideal {ideal:.2f} dB, link {link:.2f} dB", flush=True)


def spread_db(case: Case) -> float:
    """The all-in Eb/N0 less the Es/N0."""
    modulator = reedmuller.burst_modulator(reedmuller.parse_code(case.code), SPS, case.modulation)
    symbols = np.sum(np.abs(modulator.modulate(bytes(case.packet_bytes)))**2) / (SIGNAL_POWER * SPS)
    return float(10 * np.log10(symbols / (8 * case.packet_bytes)))


def all_in(case: Case, packets: int) -> str:
    """The all-in Eb/N0, and in brackets the Es/N0, for a packet error rate of 1e-2."""
    rate = reedmuller.parse_code(case.code).rate
    guess_db = 0.3 + 4 * rate + (8 + 8 * rate) / case.packet_bytes**0.5 + 0.03 / rate
    esn0_db = esn0_for_one_percent(lambda db: link_error_rate(db, case, packets),
                                   guess_db - spread_db(case))
    return f"{esn0_db + spread_db(case):.2f} ({esn0_db:.1f})"


def energy(packets: int) -> None:
    """Prints the all-in Eb/N0, and in brackets the Es/N0, for 32 and 256 bytes."""
    for code in ("checked,1/2", "checked,1/4", "checked,1/5", "3,8"):
        print(code, all_in(Case(32, code=code), packets),
              all_in(Case(256, code=code), packets // 4), sep=" | ", flush=True)


def chips(packets: int) -> None:
    """Prints the all-in Eb/N0 of GMSK from FSK chips, for 32 and 256 bytes."""
    plain = Case(modulation="gmsk", code="checked,1/4", sender=Chip().send)
    untidy = Chip(lead=PREAMBLE_AND_SYNC, carrier_bits=100, settling=40 / 4800, settling_bits=240)
    for name, case in [
        ("a chip with BT 0.5", plain),
        ("our modulator", replace(plain, sender=None)),
        ("GFSK Mod", replace(plain, sender=gfsk_mod)),
        *((f"BT {bt}", replace(plain, sender=Chip(bt).send)) for bt in (0, 0.3, 1)),
        *((f"index {h}", replace(plain, sender=Chip(index=h).send)) for h in (0.495, 0.48, 0.52)),
        ("10 kHz off at 4800 bit/s, 500 ppm slow, inverted",
         replace(plain, sender=Chip(index=-0.5, ppm=-500).send, clock_ppm=0, offset=10 / 4.8,
                 sps=8)),
        ("its own preamble, carriers and settling", replace(plain, sender=untidy.send)),
    ]:
        print(name, all_in(case, packets), all_in(replace(case, packet_bytes=256), packets // 4),
              sep=" | ", flush=True)


def moving(packets: int) -> None:
    """Prints the Es/N0 for 1% lost on a carrier that moves, and then the loss beyond those rows."""
    def esn0_db(case: Case, near_db: float, count: int) -> str:
        return f"{esn0_for_one_percent(lambda db: link_error_rate(db, case, count), near_db):.2f}"

    quarter = Case(code="checked,1/4")
    for name, case, near_db in [
        ("steady", quarter, -5.1),
        ("drift", replace(quarter, movement=drift(2e-4)), -4.9),
        ("settling", replace(quarter, movement=settling(0.08)), -4.7),
        ("a step", replace(quarter, movement=steps(0.03)), -4.0),
        ("drift at rate 1/2", Case(code="checked,1/2", movement=drift(2e-4)), -1.3),
        ("drift, 256 bytes", Case(256, code="checked,1/4", movement=drift(2e-4), sps=10), -4.6),
        ("half the drift at rate 1/8",
         Case(code="checked,1/8", movement=drift(1e-4), sps=6), -6.8),
    ]:
        print(name, *(esn0_db(replace(case, modulation=modulation), near_db, packets)
                      for modulation in ("gmsk", "bpsk")), sep=" | ", flush=True)
    for name, movement, levels_db in [
        ("steady", None, (-1.5,)), ("drift", drift(2e-4), (-1, 1)),
        ("settling", settling(0.08), (-1, 1, 5)), ("a step", steps(0.03), (1, 5, 15)),
    ]:
        case = replace(quarter, modulation="qpsk", movement=movement)
        print(f"QPSK, {name}", *(f"{link_error_rate(db, case, packets // 8):.1%} at {db} dB"
                                 for db in levels_db), sep=" | ", flush=True)
    for name, movement, level_db in [
        ("a step in the prefix", steps(0.03, 1, 0, PREFIX_SYMBOLS), 5),
        ("two steps", steps(0.03, 2, 0), 5), ("five times the drift", drift(1e-3), 15),
        ("five times the settling", settling(0.4), 15), ("five times the step", steps(0.15), 15),
        ("ten steps", steps(0.03, 10, 0), 15), ("ten times the drift", drift(2e-3), 15),
    ]:
        cases = (replace(quarter, modulation=modulation, movement=movement, sps=10)
                 for modulation in ("gmsk", "bpsk"))
        print(f"{name}, at {level_db} dB",
              *(f"{link_error_rate(level_db, case, packets // 8):.1%}" for case in cases),
              sep=" | ", flush=True)


def row(case: Case, packets: int, ebn0_db: float | None) -> None:
    """Prints one cell of `energy`, or the loss at one all-in Eb/N0."""
    if ebn0_db is None:
        print(case.code, all_in(case, packets), sep=" | ")
    else:
        esn0_db = ebn0_db - spread_db(case)
        print(f"{link_error_rate(esn0_db, case, packets):.2%} lost at Es/N0 {esn0_db:.2f} dB")


def packet_code(case: Case, packets: int, ebn0_db: float) -> None:
    """Prints the loss of a packet code alone, in BPSK with perfect synchronisation."""
    code = reedmuller.parse_code(case.code)
    if not isinstance(code, reedmuller.packet_code):
        raise ValueError(f"{case.code} is not a packet code such as checked,3/4")
    random, decoder = np.random.default_rng(1), reedmuller.packet_decoder(code)
    variance = 1 / (2 * code.rate * 10**(ebn0_db / 10))
    lost = unnoticed = tried = 0
    while tried < packets and lost < ENOUGH_LOST:
        packet = random.bytes(case.packet_bytes)
        found = decoder.decode(random.normal(2.0 * code.encode(packet) - 1, variance**0.5),
                               variance)
        wrong = np.packbits(found.bits).tobytes() != packet
        lost, unnoticed, tried = lost + wrong, unnoticed + (wrong and bool(found.ok)), tried + 1
    print(f"{lost} of {tried} lost at Eb/N0 {ebn0_db} dB, and {unnoticed} of those were ok")


def plot(packets: int) -> None:
    """Draws link.png: test packets through a noise that rises, beside the simulator."""
    def run(command: str) -> None:
        subprocess.run(command, shell=True, cwd=folder, check=False)

    random = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        run(f"reedmuller-tx --test {packets} --packet-size 32 --output sent.cf32")
        sent = np.fromfile(f"{folder}/sent.cf32", np.complex64)
        for esn0_db in np.arange(-3.75, -2.4, 0.25):
            impair(sent, esn0_db, Case(), random).tofile(f"{folder}/heard.cf32")
            run("reedmuller-rx --input heard.cf32 --csv link.csv 2>&1 | tail -n 1")
        run("reedmuller-sim --code 3,8 --ebn0 0:0.25:2.25 --errors 300 --csv simulated.csv")
        run(f"reedmuller-plot link.csv simulated.csv --axis esn0 --output {RESULTS}/link.png "
            "--title 'A link through a simulated channel, beside the simulator'")


def noise(count: int, random: np.random.Generator) -> np.ndarray:
    """Complex noise with a variance of 1 in each dimension."""
    return random.standard_normal(2 * count, np.float32).view(np.complex64)


def false_alarms(_: int) -> None:
    """Prints what comes out of 1e8 samples of noise."""
    random, demodulator = np.random.default_rng(1), receiver(Case())
    found = sum(len(demodulator.process(noise(10**6, random))) for _ in range(100))
    print(f"{found} bursts in 1e8 samples of noise")


def receive_timed(case: Case, esn0_db: float, sps: int, search: float) -> str:
    """The symbols that one core receives in a second, with bursts back to back."""
    random = np.random.default_rng(1)
    modulator = reedmuller.burst_modulator(reedmuller.parse_code(case.code), sps, case.modulation)
    sent = np.resize(modulator.modulate(random.bytes(case.packet_bytes)), TIMED_SYMBOLS * sps)
    level = np.float32(np.sqrt(2 * 10**(esn0_db / 10) / (SIGNAL_POWER * sps)))
    samples = sent * level + noise(len(sent), random)
    demodulator = reedmuller.burst_demodulator(sample_rate=sps, symbol_rate=1, search=search,
                                               modulation=case.modulation)
    start = time.process_time()
    bursts = demodulator.process(samples)
    rate = TIMED_SYMBOLS / (time.process_time() - start)
    failed = sum(bool(burst.error) for burst in bursts)
    return f"{rate / 1e6:.2f} ({failed} of {len(bursts)} failed)"


def speed(_: int) -> None:
    """Prints Msymbols/s: idle, with bursts that arrive, and with bursts that fail."""
    # The last level is too weak to decode, but not plainly so.
    for case, levels_db, sps, search in (
            (Case(code="checked,1/4"), (-4, -7.2), 4, 0),
            (Case(256, code="checked,1/4"), (-4, -6.6), 4, 0),
            (Case(4095, code="checked,1/4"), (-4, -6.6), 4, 0),
            (Case(256, "qpsk", "checked,3/4"), (6, 3.6), 4, 0),
            (Case(256, code="checked,1/4"), (-4, -6.6), 10, 0.5),
            (Case(256, "gmsk", "checked,1/4"), (-4, -6.6), 4, 0),
            (Case(256, "gmsk", "checked,1/4"), (-4, -6.6), 10, 0.5),
            (Case(), (-2, -5), 4, 0)):
        print(f"{case.code}, {case.modulation}, {case.packet_bytes} bytes, {sps} samples a symbol, "
              f"search {search}", *(receive_timed(case, db, sps, search)
                                    for db in (-99, *levels_db)), sep=" | ", flush=True)


def main() -> None:
    """Runs the measurement that the command line names."""
    tables = {run.__name__: run for run in (energy, chips, moving, sensitivity, false_alarms,
                                            speed, plot)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measurement", choices=[*tables, "row", "packet_code"])
    parser.add_argument("--packets", type=int, default=4000, help="the most at each point")
    one = parser.add_argument_group("for row and packet_code")
    one.add_argument("--code", default="checked,1/4")
    one.add_argument("--bytes", type=int, default=32, help="in a packet")
    one.add_argument("--modulation", choices=("bpsk", "qpsk", "gmsk"), default="bpsk",
                     help="for row")
    one.add_argument("--db", type=float, help="the Eb/N0, which for row is all-in")
    arguments = parser.parse_args()
    case = Case(arguments.bytes, arguments.modulation, arguments.code)
    if arguments.measurement in tables:
        tables[arguments.measurement](arguments.packets)
    elif arguments.measurement == "row":
        row(case, arguments.packets, arguments.db)
    elif arguments.db is None:
        parser.error("packet_code needs --db")
    else:
        packet_code(case, arguments.packets, arguments.db)


if __name__ == "__main__":
    main()
