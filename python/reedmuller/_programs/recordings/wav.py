# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound files with I in the left channel and Q in the right, or with a real signal.

libsndfile trusts the lengths in the header. But a recorder that was killed never wrote those
lengths, and they wrap at 4 GiB. So libsndfile reads only the encodings that are not plain numbers.
"""

import math
import os
import struct
import wave
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from typing import IO

import numpy as np
import soundfile

from ..program import Failure
from .byte_stream import ByteStream
from .samples import RAW_FORMATS, SampleType
from .source import Facts, Source, facts_in_description

CHUNK = struct.Struct("<4sI")
INTEGER, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
# By encoding, and the bytes of one number.
TYPES = {(INTEGER, 1): SampleType("u1"), (INTEGER, 2): SampleType("<i2"),
         (INTEGER, 3): SampleType("<i4", 24, packed=True), (INTEGER, 4): SampleType("<i4"),
         (FLOAT, 4): SampleType("<f4"), (FLOAT, 8): SampleType("<f8")}
MAX_NOTES_BYTES = 1 << 20
# Other kinds of file that libsndfile reads: their extensions, and how they start.
SOUND_EXTENSIONS = ("flac", "ogg", "oga", "opus", "mp3", "aiff", "aif", "au", "caf")
SOUND_STARTS = (b"fLaC", b"OggS", b"FORM", b".snd", b"caff")
# Two channels hold one sound if less than this share of their power sets them apart. I and Q share
# their power evenly.
APART_SHARE = 0.01
JUDGED_SAMPLES = 1024


def is_wav(start: bytes) -> bool:
    """Whether these bytes are the start of a WAV file."""
    return start[:4] in (b"RIFF", b"RF64", b"BW64") and start[8:12] == b"WAVE"


def read_header(stream: ByteStream) -> tuple[dict[bytes, bytes], int]:
    """The chunks before the samples, and the length of the samples in bytes as the header says."""
    stream.skip(12)
    chunks: dict[bytes, bytes] = {}
    while len(header := stream.read(CHUNK.size)) == CHUNK.size:
        name, size = CHUNK.unpack(header)
        if name == b"data":
            wide = chunks.get(b"ds64", b"")[8:16]
            return chunks, int.from_bytes(wide, "little") if wide else size
        kept = size if size < MAX_NOTES_BYTES and name in (b"fmt ", b"ds64", b"auxi") else 0
        chunks[name if kept else b""] = stream.read(kept)
        stream.skip(size + size % 2 - kept)
    raise ValueError("it has no data chunk")


def notes_after(stream: ByteStream, length: int) -> bytes | None:
    """The chunks after the samples. Returns None unless they confirm that `length` is right."""
    if not stream.file.seekable():
        return None
    start, descriptor = stream.position + length + length % 2, stream.file.fileno()
    if not 0 <= os.fstat(descriptor).st_size - start < MAX_NOTES_BYTES:
        return None
    notes, at = os.pread(descriptor, MAX_NOTES_BYTES, start), 0
    while at + CHUNK.size <= len(notes) and notes[at:at + 3].isalnum():
        size = CHUNK.unpack_from(notes, at)[1]
        at += CHUNK.size + size + size % 2
    return notes if at - len(notes) in (0, 1) else None


class SoundInOrder(soundfile.SoundFile):
    """soundfile seeks after each read, which fails in a FLAC file that states no length."""

    def seekable(self) -> bool:
        return False


def read_encoded(file: IO[bytes]) -> Source:
    """Reads the file through libsndfile."""
    if not file.seekable():
        raise ValueError("from a pipe, it must be integers or floats in a RIFF or RF64 file")
    # libsndfile closes a descriptor that it cannot read, even when told not to.
    descriptor = os.dup(file.fileno())
    os.lseek(descriptor, 0, os.SEEK_SET)
    sound = SoundInOrder(descriptor)
    real = is_real(sound.channels)

    def chunks() -> Iterator[np.ndarray]:
        with sound:
            while True:
                chunk = np.zeros(1 << 16, np.float32 if real else np.complex64)
                try:
                    count = len(sound.read(out=chunk.view(np.float32).reshape(len(chunk), -1)))
                except soundfile.LibsndfileError as error:
                    yield np.trim_zeros(chunk, "b").astype(np.complex64)
                    if os.read(descriptor, 1):  # Otherwise, the file was only cut short.
                        raise Failure(f"{file.name}: the rest of it is damaged: "
                                      f"{error.error_string}") from None
                    return
                if not count:
                    return
                yield chunk[:count].astype(np.complex64)

    return Source(chunks(), Facts(sound.samplerate), real=real)


def is_real(channels: int) -> bool:
    """Whether the samples are real: one channel holds sound, such as an SSB receiver gives."""
    if channels not in (1, 2):
        raise ValueError(f"a sound file must have 1 or 2 channels, not {channels}")
    return channels == 1


def noting_one_sound(source: Source) -> Source:
    """Marks two channels as real if they hold one sound, as SDR++ saves it. I and Q then lie on a
    line, which only turns the sound's phase. The first samples that are not silent decide."""
    if source.real:
        return source
    chunks, start, silent = iter(source.chunks), np.zeros(0, np.complex64), 0
    while np.count_nonzero(start) < JUDGED_SAMPLES and (chunk := next(chunks, None)) is not None:
        start = np.concatenate([start, chunk])
        if not start.any():  # A long silence must take no memory.
            start, silent = start[:0], silent + len(start)
        elif len(start) > JUDGED_SAMPLES**2:
            break
    with np.errstate(all="ignore"):
        varying = start.astype(complex) - start.sum() / max(len(start), 1)
        on_a_line = abs(np.sum(varying**2)) > (1 - 2 * APART_SHARE) * np.sum(abs(varying)**2)
    silence = (np.zeros(min(left, 1 << 16), np.complex64) for left in range(silent, 0, -1 << 16))
    return replace(source, chunks=chain(silence, [start], chunks), real=bool(on_a_line))


def read(stream: ByteStream) -> Source:
    """Reads samples up to the end of the file, unless the length in the header proves right."""
    if not is_wav(stream.peek(12)):
        return read_encoded(stream.file)
    chunks, length = read_header(stream)
    layout = chunks.get(b"fmt ", b"").ljust(26, b"\0")
    encoding, channels, rate, _, size, inner = struct.unpack_from("<HHIIH10xH", layout)
    real = is_real(channels)
    sample_type = TYPES.get((inner if encoding == EXTENSIBLE else encoding, size // channels))
    if not sample_type or size % channels:
        return read_encoded(stream.file)

    notes = notes_after(stream, length)
    # auxi is SpectraVue's chunk, which SDR# and SDRangel write too. It starts with two timestamps.
    auxi = chunks.get(b"auxi", b"")
    centre = 0 if auxi.startswith(b"<") else int.from_bytes(auxi[32:36], "little")
    facts = Facts(rate or None, centre or None) | facts_in_description(
        (notes or b"").decode("latin-1"))
    pieces = stream.pieces(math.inf if notes is None else length)
    return Source(replace(sample_type, real=real).read(pieces), facts, real=real)


def write(file: IO[bytes], chunks: Iterable[np.ndarray], sample_rate: float,
          description: str) -> None:
    """16-bit PCM, which every receiver program reads, and the description as its comment."""
    if not file.seekable():
        raise Failure("a WAV file cannot be written to a pipe: use a raw --format")
    text = description.encode() + bytes(2 - len(description.encode()) % 2)
    info = b"INFO" + CHUNK.pack(b"ICMT", len(text)) + text
    with wave.open(file, "wb") as wav:
        wav.setparams((2, 2, round(sample_rate), 0, "NONE", ""))
        for chunk in chunks:
            if (wav.tell() + len(chunk)) * 4 >= 2**32 - 52 - len(info):
                raise Failure("a WAV file holds 4 GiB at most: use a raw --format")
            wav.writeframes(RAW_FORMATS["cs16"].to_bytes(chunk))
    file.write(CHUNK.pack(b"LIST", len(info)) + info)
    size = max(file.tell() - CHUNK.size, 0)
    file.seek(0)
    file.write(CHUNK.pack(b"RIFF", size))
