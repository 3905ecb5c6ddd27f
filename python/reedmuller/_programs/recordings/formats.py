# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the kinds of recording apart, and reads and writes them a chunk at a time."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..files import open_bytes, replacing
from ..program import Failure
from . import file_meta, sdriq, sigmf, sigmf_files, wav
from .byte_stream import ARCHIVE_ERRORS, ByteStream
from .samples import RAW_FORMATS
from .source import Source, facts_in_name

FORMATS = (*RAW_FORMATS, "wav", "sdriq", "sigmf")
EXTENSIONS = {name: name for name in (*FORMATS, *wav.SOUND_EXTENSIONS)} | {
    "fc32": "cf32", "cfile": "cf32", "sc16": "cs16", "ci16": "cs16", "sc8": "cs8", "ci8": "cs8",
    "rf64": "wav", "w64": "wav"}


def format_of(path: str, given: str | None) -> str | None:
    """The format that was given, or else the one that the name stands for."""
    name = Path(path).name.lower()
    if given == "sigmf" and path == "-":
        raise Failure("SigMF needs a file name: pipe the samples with their raw --format")
    if given:
        return given
    if sigmf_files.EXTENSION.search(name):
        return "sigmf"
    if path == "-" or name.endswith("_fc.raw"):  # Gqrx's.
        return "cf32"
    return EXTENSIONS.get(Path(name).suffix[1:])


def unknown_format(path: str) -> Failure:
    """The error for a file name that stands for no format."""
    return Failure(f"{path}: unknown format: give --format, one of {', '.join(FORMATS)}")


def files_of(path: str, given_format: str | None) -> list[str]:
    """Every file that may belong to a recording."""
    if format_of(path, given_format) == "sigmf":
        return sigmf_files.files_of(path)
    return [path, f"{path}.hdr"]


def open_file(stream: ByteStream, path: str, given: str | None) -> Source:
    """Opens a recording that is not SigMF. Its header takes priority over its name."""
    start, name = stream.peek(file_meta.HEADER_BYTES), format_of(path, given)
    if file_meta.is_header(start):
        return file_meta.read_inline(stream)
    if name in ("wav", *wav.SOUND_EXTENSIONS) or (
            not given and (wav.is_wav(start) or start.startswith(wav.SOUND_STARTS))):
        return wav.noting_one_sound(wav.read(stream))
    if name == "sdriq" or (not given and sdriq.is_sdriq(start)):
        return sdriq.read(stream)
    if not given and (header := file_meta.detached_header(path)):
        sample_type, facts = file_meta.describe(header)
        return Source(sample_type.read(stream.pieces()), facts, real=sample_type.real)
    if not name:
        raise unknown_format(path)
    return Source(RAW_FORMATS[name].read(stream.pieces()))


def read(path: str, given_format: str | None,
         give_up: Callable[[], bool] | None = None) -> Iterator[Source]:
    """The parts of a recording. Each must be read before the next is asked for.

    A pipe ends early once `give_up` says so.
    """
    name, named = format_of(path, given_format), facts_in_name(Path(path).name)
    try:
        if name == "sigmf":
            for source in sigmf_files.read(path):
                yield replace(source, facts=source.facts | named)
        else:
            with open_bytes(path, "rb") as file:
                source = open_file(ByteStream(file, give_up), path, given_format)
                yield replace(source, facts=source.facts | named)
    except (ValueError, RuntimeError, KeyError, *ARCHIVE_ERRORS) as error:
        cause = getattr(error, "error_string", error)
        raise Failure(f"{path}: cannot read it as {name or 'a recording'}: {cause}") from None


def write(path: str, given_format: str | None, chunks: Iterable[np.ndarray],
          sample_rate: float, description: str) -> None:
    """Writes a recording. An old recording of that name stays until the new one is complete."""
    name = format_of(path, given_format)
    if not name:
        raise unknown_format(path)
    if name in wav.SOUND_EXTENSIONS:
        raise Failure(f"{path}: {name} can be read, but not written: write a WAV file")
    if name == "sigmf":
        sigmf_files.write(path, map(RAW_FORMATS["cf32"].to_bytes, chunks),
                          sigmf.describe(sample_rate, description))
        return
    with replacing(path) as file:
        if name == "wav":
            wav.write(file, chunks, sample_rate, description)
        else:
            if name == "sdriq":
                file.write(sdriq.header(sample_rate))
            for chunk in chunks:
                file.write(RAW_FORMATS["cs16" if name == "sdriq" else name].to_bytes(chunk))
                file.flush()
    if file_meta.detached_header(path):  # That header describes the old recording.
        os.remove(f"{path}.hdr")
