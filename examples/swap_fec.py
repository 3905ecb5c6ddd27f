#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one FECAPI flowgraph with a convolutional code, and then with Reed-Muller."""

import numpy as np
from gnuradio import analog, blocks, digital, fec, gr, reedmuller

EBN0_DB = 3


def bit_error_rate(encoder: fec.generic_encoder, decoder: fec.generic_decoder) -> float:
    """Nothing here depends on the code."""
    sent = np.random.default_rng(1).integers(0, 2, 200 * 1024)
    deviation = (encoder.rate() / 2 / 10**(EBN0_DB / 10))**0.5
    top, add, sink = gr.top_block(), blocks.add_ff(), blocks.vector_sink_b()
    top.connect(blocks.vector_source_b(sent.tolist()),
                fec.extended_encoder(encoder, threading=None, puncpat="11"),
                digital.chunks_to_symbols_bf([-1, 1]), add,
                fec.extended_decoder(decoder, threading=None, puncpat="11"), sink)
    top.connect(analog.noise_source_f(analog.GR_GAUSSIAN, deviation, 1), (add, 1))
    top.run()
    return float(np.mean(np.array(sink.data()) != sent[:len(sink.data())]))


if __name__ == "__main__":
    convolutional = (fec.cc_encoder_make(1024, 7, 2, [109, 79], 0, fec.CC_TERMINATED),
                     fec.cc_decoder.make(1024, 7, 2, [109, 79], 0, 0, fec.CC_TERMINATED))
    code = reedmuller.checked_code(k=128, n=256)
    reed_muller = (reedmuller.fec_encoder.make(code, codewords=16),
                   reedmuller.fec_decoder.make(code, codewords=16))
    print(f"BER at Eb/N0 {EBN0_DB} dB")
    print(f"CC(7, 1/2): {bit_error_rate(*convolutional):.1e}")
    print(f"{code.name}: {bit_error_rate(*reed_muller):.1e}")
