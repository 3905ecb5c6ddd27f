# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads and writes recordings a chunk at a time. The path - is a standard stream."""

import os
import re
import sys
import tarfile
import wave
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import numpy as np
import soundfile

from . import sigmf
from .program import Failure
from .samples import CHUNK_SAMPLES, RAW_FORMATS

FORMATS = (*RAW_FORMATS, "wav", "sigmf")
EXTENSIONS = {name: name for name in FORMATS} | {
    "fc32": "cf32", "cfile": "cf32", "sc16": "cs16", "ci16": "cs16", "sc8": "cs8",
    "ci8": "cs8", "sigmf-meta": "sigmf", "sigmf-data": "sigmf"}
WAV_SUBTYPES = {"FLOAT": "cf32", "PCM_16": "cs16", "PCM_U8": "cu8"}


@dataclass(frozen=True)
class Source:
    """Chunks of complex64, and their rate if it is known."""

    chunks: Iterable[np.ndarray]
    sample_rate: float | None


def format_of(path: str, given: str | None) -> str:
    """The format that was given, or else the extension's. A pipe is cf32."""
    found = given or ("cf32" if path == "-" else EXTENSIONS.get(Path(path).suffix[1:].lower()))
    if not found:
        raise Failure(f"{path}: unknown format: give --format, one of {', '.join(FORMATS)}")
    if found == "sigmf" and path == "-":
        raise Failure("SigMF needs a file name: pipe the samples with their raw --format")
    return found


@contextmanager
def open_bytes(path: str, mode: str) -> Iterator[IO[bytes]]:
    """A binary file. Errors in reading and writing it carry its name."""
    stream = sys.stdin if mode == "rb" else sys.stdout
    try:
        with open(stream.fileno() if path == "-" else path, mode, closefd=path != "-") as file:
            yield file
    except OSError as error:
        error.filename = error.filename or (stream.name if path == "-" else path)
        raise


def sigmf_path(path: str, part: str) -> str:
    """The "meta" or the "data" file of a SigMF pair."""
    return re.sub(r"\.sigmf(-meta|-data)?$", "", path) + f".sigmf-{part}"


def read_metadata(path: str) -> tuple[sigmf.Metadata, str]:
    """The metadata of a SigMF pair, and the path of its samples."""
    with open(sigmf_path(path, "meta"), "rb") as file:
        metadata = sigmf.parse(file.read(sigmf.MAX_BYTES + 1))
    beside = metadata.dataset and str(Path(path).parent / metadata.dataset)
    return metadata, beside or sigmf_path(path, "data")


def files_of(path: str, given_format: str | None) -> list[str]:
    """Every file that may belong to a recording."""
    files = [path]
    if format_of(path, given_format) == "sigmf":
        files += [sigmf_path(path, "meta"), sigmf_path(path, "data")]
        with suppress(OSError, ValueError):
            files.append(read_metadata(path)[1])
    return files


def open_sigmf(path: str, stack: ExitStack) -> Source:
    """A pair of files, or an archive of one."""
    if path.endswith(".sigmf") and Path(path).is_file():
        archive = stack.enter_context(tarfile.open(path, "r:"))

        def member(suffix: str) -> IO[bytes]:
            for entry in archive:
                if entry.name.endswith(suffix) and (file := archive.extractfile(entry)):
                    return file
            raise ValueError(f"the archive has no {suffix} file")

        metadata = sigmf.parse(member(".sigmf-meta").read(sigmf.MAX_BYTES + 1))
        data = member(".sigmf-data")
    else:
        metadata, data_path = read_metadata(path)
        data = stack.enter_context(open_bytes(data_path, "rb"))
    data.seek(metadata.header_bytes)
    return Source(until_cut(metadata.sample_type.read(data)), metadata.sample_rate)


def until_cut(chunks: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """What a truncated archive still holds."""
    try:
        yield from chunks
    except tarfile.ReadError:
        return


def open_wav(file: IO[bytes], stack: ExitStack) -> Source:
    """I in the left channel, and Q in the right."""
    # libsndfile closes a descriptor that it cannot read, even when told not to.
    wav = stack.enter_context(soundfile.SoundFile(os.dup(file.fileno())))
    if wav.channels != 2:
        raise ValueError(f"an I/Q WAV file has 2 channels, not {wav.channels}")

    def chunks() -> Iterator[np.ndarray]:
        while len(pairs := wav.read(CHUNK_SAMPLES, "float32")):
            yield pairs.view(np.complex64).ravel()
        # A recorder that was killed leaves too small a length in the header. If what
        # follows is a chunk of notes instead, it holds no burst and does no harm.
        if wav.subtype in WAV_SUBTYPES:
            yield from RAW_FORMATS[WAV_SUBTYPES[wav.subtype]].read(file)

    return Source(chunks(), wav.samplerate)


@contextmanager
def read(path: str, given_format: str | None) -> Iterator[Source]:
    """Opens a recording."""
    name = format_of(path, given_format)
    with ExitStack() as stack:
        try:
            if name == "sigmf":
                source = open_sigmf(path, stack)
            else:
                file = stack.enter_context(open_bytes(path, "rb"))
                source = (open_wav(file, stack) if name == "wav"
                          else Source(RAW_FORMATS[name].read(file), None))
        except (ValueError, RuntimeError, KeyError, tarfile.TarError) as error:
            cause = getattr(error, "error_string", error)
            raise Failure(f"{path}: cannot read it as {name}: {cause}") from None
        yield source


def write_wav(file: IO[bytes], chunks: Iterable[np.ndarray], sample_rate: float) -> None:
    """16-bit PCM, which every receiver program reads."""
    if not file.seekable():
        raise Failure("a WAV file cannot be written to a pipe: use a raw --format")
    with wave.open(file, "wb") as wav:
        wav.setparams((2, 2, round(sample_rate), 0, "NONE", ""))
        for chunk in chunks:
            if (wav.tell() + len(chunk)) * 4 >= 2**32 - 44:
                raise Failure("a WAV file holds 4 GiB at most: use a raw --format")
            wav.writeframes(RAW_FORMATS["cs16"].to_bytes(chunk))


def write(path: str, given_format: str | None, chunks: Iterable[np.ndarray],
          sample_rate: float, description: str) -> None:
    """Writes a recording."""
    name = format_of(path, given_format)
    if name == "sigmf":
        with open_bytes(sigmf_path(path, "meta"), "wb") as file:
            file.write(sigmf.describe(sample_rate, description).encode())
        path, name = sigmf_path(path, "data"), "cf32"
    with open_bytes(path, "wb") as file:
        if name == "wav":
            write_wav(file, chunks, sample_rate)
            return
        for chunk in chunks:
            file.write(RAW_FORMATS[name].to_bytes(chunk))
            file.flush()
