# SPDX-License-Identifier: GPL-3.0-or-later
"""Real or interleaved I/Q samples of any number type, to and from complex64."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class SampleType:
    """How one number of a sample, I or Q, is stored."""

    code: str  # The NumPy code of a type that can hold the number.
    bits: int | None = None  # How many bits are used, if only the lowest bits of the type are.
    packed: bool = False  # Whether the unused bytes are left out.
    real: bool = False  # Whether there is no Q.

    @property
    def width(self) -> int:
        """The bytes of one number."""
        return self.bits // 8 if self.packed and self.bits else np.dtype(self.code).itemsize

    @property
    def size(self) -> int:
        """The bytes of one sample."""
        return self.width * (1 if self.real else 2)

    @property
    def scale(self) -> tuple[float, float]:
        """The stored value that means 0, and the stored difference between 0 and 1."""
        dtype = np.dtype(self.code)
        if dtype.kind == "f":
            return 0, 1
        half = 2**((self.bits or 8 * dtype.itemsize) - 1)
        return (half - 0.5, half - 0.5) if dtype.kind == "u" else (0, half - 1)

    def to_bytes(self, samples: np.ndarray) -> bytes:
        """Samples between -1 and 1, as stored."""
        values = samples.view(np.float32)
        if np.dtype(self.code).kind != "f":
            zero, step = self.scale
            values = (values.clip(-1, 1) * step + zero).round()
        return values.astype(self.code).tobytes()

    def read(self, pieces: Iterable[bytes], channel: int = 0,
             channels: int = 1) -> Iterator[np.ndarray]:
        """The samples of one channel as they arrive. An incomplete last sample is dropped."""
        zero, step = self.scale
        data = b""
        for piece in pieces:
            data += piece
            whole = len(data) - len(data) % (self.size * channels)
            with np.errstate(all="ignore"):  # Any bit pattern may be in a recording.
                values = self._numbers(data[:whole]).astype(np.float32)
                values = (values - np.float32(zero)) / np.float32(step)
                samples = values.astype(np.complex64) if self.real else values.view(np.complex64)
            yield samples[channel::channels]
            data = data[whole:]

    def _numbers(self, data: bytes) -> np.ndarray:
        if not self.packed:
            return np.frombuffer(data, self.code)
        stored = np.frombuffer(data, np.uint8).reshape(-1, self.width)
        spare = np.dtype(self.code).itemsize - self.width
        return np.pad(stored, ((0, 0), (spare, 0))).view(self.code).ravel() >> 8 * spare


RAW_FORMATS = {name: SampleType(code) for name, code in
               {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}.items()}
