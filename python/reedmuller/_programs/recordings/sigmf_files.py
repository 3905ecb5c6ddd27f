# SPDX-License-Identifier: GPL-3.0-or-later
"""Where SigMF recordings are kept: as pairs of files, in collections and in archives."""

import math
import posixpath
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO

from ..files import open_bytes, replacing
from . import sigmf
from .byte_stream import ARCHIVE_ERRORS, ByteStream
from .source import Source

ARCHIVE = r"\.sigmf(?:\.(gz|xz|bz2|zip))?$"
EXTENSION = re.compile(rf"{ARCHIVE}|\.sigmf-(?:meta|data|collection)$", re.IGNORECASE)
META, DATA = ".sigmf-meta", ".sigmf-data"


@dataclass(frozen=True)
class Member:
    """A file on disk or in an archive."""

    open: Callable[[], AbstractContextManager[IO[bytes]]]
    size: float

    def metadata(self) -> bytes:
        """The content, cut off just past the size limit so that a file that is too long shows."""
        with self.open() as file:
            return ByteStream(file).read(sigmf.MAX_BYTES + 1)


def beside(path: str, name: str) -> str:
    """The file of that name in the same folder as `path`. Its extension may be in either case."""
    wanted = Path(path).parent / name
    with suppress(OSError):
        if not wanted.exists():
            return str(next((other for other in sorted(wanted.parent.iterdir())
                             if other.name.lower() == wanted.name.lower()
                             and other.stem == wanted.stem), wanted))
    return str(wanted)


def part(path: str, extension: str) -> str:
    """The META or the DATA file of a pair."""
    if path.lower().endswith(extension):
        return path
    return beside(path, EXTENSION.sub("", Path(path).name) + extension)


def on_disk(path: str) -> Member:
    """A file on disk as a Member. The size of a pipe is unknown, and is given as infinite."""
    return Member(partial(open_bytes, path, "rb"),
                  Path(path).stat().st_size if Path(path).is_file() else math.inf)


def is_archive(path: str) -> bool:
    """Whether the path names an archive. A NAME.sigmf that does not exist means a pair of files."""
    match = re.search(ARCHIVE, path, re.IGNORECASE)
    return bool(match and (match[1] or Path(path).is_file()))


def pairs_in(path: str) -> Iterator[tuple[sigmf.Metadata, str, str]]:
    """The metadata, its path and the samples' path, for one pair or each pair of a collection."""
    paths = [path]
    if path.lower().endswith(".sigmf-collection"):
        paths = [str(Path(path).parent / name)
                 for name in sigmf.collection_members(on_disk(path).metadata())]
    for base in paths:
        meta = part(base, META)
        metadata = sigmf.parse(on_disk(meta).metadata())
        names = [beside(meta, metadata.dataset)] if metadata.dataset else []
        names.append(part(base, DATA))  # Packing an archive gives a dataset this name.
        yield metadata, meta, next((name for name in names if Path(name).exists()), names[0])


def files_of(path: str) -> list[str]:
    """Every file that may belong to a recording."""
    files = [path, part(path, META), part(path, DATA)]
    with suppress(OSError, ValueError):
        for _, meta, data in pairs_in(path):
            files += [meta, data]
    return files


def members_of(path: str, stack: ExitStack) -> dict[str, Member]:
    """The files of an archive. Of a damaged tar archive, those before the damage."""
    members = {}
    with open(path, "rb") as file:
        zipped = file.read(4) == b"PK\3\4"
    if zipped:
        bundle = stack.enter_context(zipfile.ZipFile(path))
        for info in bundle.infolist():
            members[info.filename] = Member(partial(bundle.open, info), info.file_size)
        return members
    try:
        tar = stack.enter_context(tarfile.open(path))
    except tarfile.ReadError:
        raise ValueError("it is neither a tar nor a zip archive") from None

    def extract(entry: tarfile.TarInfo) -> IO[bytes]:
        if not (file := tar.extractfile(entry)):
            raise ValueError(f"{entry.name} is not a file")
        return file

    with suppress(*ARCHIVE_ERRORS):
        for entry in tar:
            members[entry.name] = Member(partial(extract, entry),
                                         entry.size if entry.isfile() else math.inf)
    return members


def names_in(members: dict[str, Member], extension: str) -> list[str]:
    """The names with that extension, but not the file ._NAME that macOS adds for each file."""
    return [name for name in members
            if name.lower().endswith(extension) and not posixpath.basename(name).startswith("._")]


def recordings_in(members: dict[str, Member]) -> Iterator[tuple[sigmf.Metadata, Member]]:
    """Pairs an archive's metadata and data files by name. If a recording is unreadable, the others
    come first, and then a ValueError."""
    folded = {name.lower(): member for name, member in members.items()}
    found, faults, without_samples = [], [], []
    for name in names_in(members, META):
        try:
            metadata = sigmf.parse(members[name].metadata())
            names = [posixpath.join(posixpath.dirname(name), metadata.dataset)
                     ] if metadata.dataset else []
            names.append(name[:-len(META)] + DATA)  # Packing gives a dataset this name.
            if not (data := next((each for each in names if each.lower() in folded), None)):
                raise ValueError(f"the archive has no {names[0]}")
            found.append((metadata, members.get(data, folded[data.lower()])))
        except sigmf.MetadataOnly as error:
            without_samples.append(f"{name}: {error}")
        except ValueError as error:
            faults.append(f"{name}: {error}")
    faults += [f"{name} has no {META} file, so the archive may have been cut short"
               for name in names_in(members, DATA)
               if name[:-len(DATA)].lower() + META not in folded
               and not any(data is members[name] for _, data in found)]
    yield from found
    if faults or not found:
        raise ValueError([*faults, *without_samples, f"the archive has no {META} file"][0])


def read(path: str) -> Iterator[Source]:
    """Every channel of every recording, in order."""
    with ExitStack() as stack:
        recordings = (recordings_in(members_of(path, stack)) if is_archive(path) else
                      [(metadata, on_disk(data)) for metadata, _, data in pairs_in(path)])
        for place, (metadata, data) in enumerate(recordings):
            for channel in range(metadata.channels):
                with data.open() as file:
                    for source in metadata.sources(ByteStream(file), data.size, channel):
                        yield replace(source, recording=place)


def write(path: str, pieces: Iterable[bytes], metadata: bytes) -> None:
    """Writes a pair of files, or an archive if the path names an archive."""
    if path.lower().endswith(".sigmf-collection"):
        raise ValueError(f"{path}: a collection cannot be written: name a {META} file")
    if not is_archive(path):
        with replacing(part(path, META)) as meta, replacing(part(path, DATA)) as data:
            meta.write(metadata)
            meta.flush()
            data.writelines(pieces)
        return
    name = EXTENSION.sub("", Path(path).name) or "recording"
    packing = Path(path).suffix[1:].lower().replace("sigmf", "")
    with replacing(path) as file, tempfile.TemporaryDirectory(dir=Path(path).parent) as folder:
        write(f"{folder}/{name}{META}", pieces, metadata)
        files = [(f"{folder}/{name}{end}", f"{name}/{name}{end}") for end in (META, DATA)]
        if packing == "zip":
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
                for source, inside in files:
                    bundle.write(source, inside)
        else:
            mode: str = f"w:{packing}"
            with tarfile.TarFile.open(fileobj=file, mode=mode) as tar:
                for source, inside in files:
                    tar.add(source, inside)
