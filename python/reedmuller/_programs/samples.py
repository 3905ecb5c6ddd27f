# SPDX-License-Identifier: GPL-3.0-or-later
"""Raw interleaved I/Q samples of any number type, to and from complex64."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

import numpy as np

CHUNK_SAMPLES = 65536


@dataclass(frozen=True)
class SampleType:
    """How one of I and Q is stored."""

    dtype: np.dtype

    @property
    def scale(self) -> tuple[float, float]:
        """The stored values of 0 and of the step from there to 1."""
        if self.dtype.kind == "f":
            return 0, 1
        largest = np.iinfo(self.dtype).max
        return (largest / 2, largest / 2) if self.dtype.kind == "u" else (0, largest)

    def to_bytes(self, samples: np.ndarray) -> bytes:
        """Samples between -1 and 1, as stored."""
        zero, step = self.scale
        values = samples.view(np.float32) * step + zero
        return (values if self.dtype.kind == "f" else values.round()).astype(self.dtype).tobytes()

    def read(self, file: IO[bytes]) -> Iterator[np.ndarray]:
        """The samples as they arrive. A last one that is cut short is dropped."""
        zero, step = self.scale
        size = 2 * self.dtype.itemsize
        read_some = getattr(file, "read1", file.read)
        data = b""
        while more := read_some(CHUNK_SAMPLES * size):
            data += more
            whole = len(data) // size
            with np.errstate(all="ignore"):  # Any bit pattern may be in a recording.
                values = np.frombuffer(data, self.dtype, 2 * whole).astype(np.float32)
                values = (values - np.float32(zero)) / np.float32(step)
            yield values.view(np.complex64)
            data = data[whole * size:]


RAW_FORMATS = {name: SampleType(np.dtype(code)) for name, code in
               {"cf32": "<f4", "cs16": "<i2", "cs8": "i1", "cu8": "u1"}.items()}
