#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads MODCOD, frame size and pilots from the noisy headers of gr-dtv's DVB-S2 signal."""

import argparse
from collections.abc import Iterator

import numpy as np
from gnuradio import blocks, dtv, gr, reedmuller

SOF_SYMBOLS, PLS_SYMBOLS = 26, 64
SOF = np.array([0x18D2E82 >> bit & 1 for bit in reversed(range(SOF_SYMBOLS))])
# A PLS value is the MODCOD, then a bit for short frames, then a bit for pilots. In
# DVB-S2 the MODCODs 29 to 31 are reserved, and 9/10 has no short frames.
S2_VALUES = [value for value in range(29 * 4)
             if not (value & 2 and value >> 2 in (11, 17, 23, 28))]
MODES = {
    "QPSK 1/2, normal, no pilots": (dtv.MOD_QPSK, dtv.C1_2, dtv.FECFRAME_NORMAL, dtv.PILOTS_OFF),
    "QPSK 1/4, short, pilots": (dtv.MOD_QPSK, dtv.C1_4, dtv.FECFRAME_SHORT, dtv.PILOTS_ON),
    "8PSK 3/4, normal, pilots": (dtv.MOD_8PSK, dtv.C3_4, dtv.FECFRAME_NORMAL, dtv.PILOTS_ON),
    "S2X QPSK 13/45, normal, pilots": (dtv.MOD_QPSK, dtv.C13_45, dtv.FECFRAME_NORMAL,
                                       dtv.PILOTS_ON),
}


def transmit(constellation: object, rate: object, size: object, pilots: object) -> np.ndarray:
    """The symbols of some frames of a random transport stream."""
    packets = np.random.default_rng(1).integers(0, 256, (200, 188))
    packets[:, 0] = 0x47
    standard = dtv.STANDARD_DVBS2
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(
        blocks.vector_source_b(packets.ravel().tolist()),
        dtv.dvb_bbheader_bb(standard, size, rate, dtv.RO_0_35, dtv.INPUTMODE_NORMAL,
                            dtv.INBAND_OFF, 168, 4000000),
        dtv.dvb_bbscrambler_bb(standard, size, rate),
        dtv.dvb_bch_bb(standard, size, rate),
        dtv.dvb_ldpc_bb(standard, size, rate, dtv.MOD_OTHER),
        dtv.dvbs2_interleaver_bb(size, rate, constellation),
        dtv.dvbs2_modulator_bc(size, rate, constellation, dtv.INTERPOLATION_OFF),
        dtv.dvbs2_physical_cc(size, rate, constellation, pilots, 0),
        sink)
    top.run()
    return np.array(sink.data())[::2]  # Every second sample is a stuffed zero.


def pi_over_2_bpsk(count: int) -> np.ndarray:
    """The symbols that stand for a 1."""
    return -np.resize([1 + 1j, -1 + 1j], count) / np.sqrt(2)


def read_headers(symbols: np.ndarray, starts: np.ndarray) -> Iterator[str]:
    """What the headers at these symbols say."""
    s2 = reedmuller.decoder(reedmuller.standard_code("dvbs2"), allowed_messages=S2_VALUES)
    s2x = reedmuller.decoder(reedmuller.standard_code("dvbs2x"), allowed_messages=range(128, 256))
    for start in starts + SOF_SYMBOLS:
        pls = symbols[start:start + PLS_SYMBOLS] * pi_over_2_bpsk(PLS_SYMBOLS).conj()
        # DVB-S2X turns these symbols by 90 degrees, so the better fit tells the two apart.
        fits = [(np.abs(soft).sum() + 2 * result.metric, result)
                for soft, result in ((pls.real, s2.decode(pls.real)),
                                     (pls.imag, s2x.decode(pls.imag)))]
        result = max(fits, key=lambda fit: fit[0])[1]
        value = int("".join(map(str, result.bits)), 2)
        mode = (f"S2X PLS {value & ~1}" if value >= 128 else
                f"MODCOD {value >> 2}, {'short' if value & 2 else 'normal'}")
        yield f"{mode}, {'pilots' if value & 1 else 'no pilots'} (margin {result.margin:.1f})"


def frame_starts(symbols: np.ndarray) -> np.ndarray:
    """Where the start-of-frame word is. It takes the clean signal, as if locked on."""
    match = np.correlate(symbols, (2 * SOF - 1) * pi_over_2_bpsk(SOF_SYMBOLS)).real
    return np.flatnonzero(match[:-PLS_SYMBOLS] > SOF_SYMBOLS - 0.01)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--esn0", type=float, default=-2, help="in dB (default: -2)")
    deviation = (0.5 / 10**(parser.parse_args().esn0 / 10))**0.5
    random = np.random.default_rng(1)
    for name, settings in MODES.items():
        clean = transmit(*settings)
        noisy = clean + random.normal(0, deviation, 2 * len(clean)).view(complex)
        print(f"Sent {name}")
        for header in read_headers(noisy, frame_starts(clean)[:3]):
            print(f"  read {header}")
