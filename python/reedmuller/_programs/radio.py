# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams of samples to and from a radio, through gr-soapy."""

import os
import queue
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from gnuradio import blocks, gr, soapy

from .program import Failure
from .recording import Source

# Silence after the last burst, to push it through the radio's buffers.
FLUSH_SAMPLES = 1 << 20
QUEUED_CHUNKS = 1024


@dataclass(frozen=True)
class Tuning:
    """Which radio, and how it is set."""

    device: str
    frequency: float
    sample_rate: float
    gain_db: float | None


def open_block(kind: type, tuning: Tuning) -> gr.basic_block:
    """A soapy.source or soapy.sink, tuned."""
    device = tuning.device if "=" in tuning.device else f"driver={tuning.device}"
    try:
        block = kind(device, "fc32", 1, "", "", [""], [""])
        block.set_sample_rate(0, tuning.sample_rate)
        block.set_frequency(0, tuning.frequency)
        if tuning.gain_db is not None:
            block.set_gain(0, tuning.gain_db)
        elif kind is soapy.source and block.has_gain_mode(0):
            block.set_gain_mode(0, True)
    except (RuntimeError, ValueError) as error:
        cause = re.sub(r"\s+", " ", str(error))
        raise Failure(f"cannot use the radio {device}: {cause}. "
                      "`SoapySDRUtil --find` lists the radios that are there") from None
    return block


def transmit(tuning: Tuning, chunks: Iterable[np.ndarray]) -> None:
    """Sends the samples, and returns when the radio has taken them all."""
    sink = open_block(soapy.sink, tuning)
    reading_end, writing_end = os.pipe()
    top = gr.top_block()
    top.connect(blocks.file_descriptor_source(gr.sizeof_gr_complex, reading_end), sink)
    top.start()
    try:
        with open(writing_end, "wb") as pipe:
            for chunk in chunks:
                pipe.write(chunk.tobytes())
                pipe.flush()
            pipe.write(bytes(FLUSH_SAMPLES * gr.sizeof_gr_complex))
    except BaseException:
        top.stop()
        raise
    finally:
        top.wait()


class QueueSink(gr.sync_block):
    """Hands samples to another thread. If that falls behind, the radio overflows."""

    def __init__(self) -> None:
        super().__init__("queue_sink", [np.complex64], [])
        self.chunks: queue.Queue[np.ndarray] = queue.Queue(QUEUED_CHUNKS)

    def work(self, input_items: list[np.ndarray], _: list[np.ndarray]) -> int:
        try:
            self.chunks.put(input_items[0].copy(), timeout=0.1)
        except queue.Full:
            return 0
        return len(input_items[0])

    def __iter__(self) -> Iterator[np.ndarray]:
        """Never ends. While the radio is silent the chunks are empty."""
        while True:
            try:
                yield self.chunks.get(timeout=0.1)
            except queue.Empty:
                yield np.zeros(0, np.complex64)


@contextmanager
def receive(tuning: Tuning) -> Iterator[Source]:
    """Runs the radio for as long as the context lasts."""
    top, sink = gr.top_block(), QueueSink()
    top.connect(open_block(soapy.source, tuning), sink)
    top.start()
    try:
        yield Source(sink, tuning.sample_rate)
    finally:
        top.stop()
        top.wait()
