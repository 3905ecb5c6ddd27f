# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the CSV of reedmuller-sim and reedmuller-rx, also after a trip through a spreadsheet."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from ..program import Failure, ignore

NEWEST_FORMAT = 1
MAX_BYTES = 64 << 20
GUESSED_ENCODING = "cp1252"
REQUIRED = ("ebn0_db", "snr_db", "frames", "frame_errors", "fer", "ber")
COUNTS = ("format", "n", "k", "frames", "frame_errors", "bit_errors", "ml_errors", "packets",
          "packet_errors", "undetected")
REALS = ("ebn0_db", "esn0_db", "snr_db", "fer", "ber", "mean_passes", "gain", "stated_fer")
TEXTS = ("code", "channel", "label", "settings")
GROUPED = re.compile(r"[1-9]\d{0,2}([,.' ])\d{3}(\1\d{3})*")


@dataclass(frozen=True)
class Point:
    """One row, by column."""

    numbers: dict[str, float]
    texts: dict[str, str]


def decode(data: bytes, given: str | None, say: Callable[[str], object]) -> str:
    """The text of a file. The code page affects only the labels, and never the numbers.

    `given` is the encoding of a file that is not Unicode. Without it, the encoding is guessed, and
    the guess is reported through `say`.
    """
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a workbook or an archive: save it as CSV")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        pass
    try:
        text = data.decode(given or GUESSED_ENCODING, "strict" if given else "replace")
    except UnicodeError:
        raise ValueError(f"it is not in the encoding {given}") from None
    if not given:
        say(f"it is not {encoding.removesuffix('-sig').upper()}, so its encoding is guessed to be "
            f"{GUESSED_ENCODING} (Western European). If a label looks wrong, save the file as "
            "UTF-8, or give --encoding, such as cp1251 or gbk")
    return text


def column_name(cell: str) -> str:
    """The name that a header cell stands for."""
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def find_table(text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header, and the rows below it with their line numbers."""
    nearest = set(REQUIRED)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter,
                            skipinitialspace=True)
        for cells in reader:
            names = [column_name(cell) for cell in cells]
            missing = set(REQUIRED) - set(names)
            if not missing:
                return names, [(reader.line_num, row) for row in reader]
            nearest = min(nearest, missing, key=len)
    raise ValueError("no header row has the columns " + ", ".join(sorted(nearest)))


def number(text: str, is_count: bool) -> float:
    """A cell's value. A count has no decimals, so its separators group thousands."""
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
    text = re.sub(r"^\((.*)\)$", r"-\1", text.lstrip("'"))
    if is_count and GROUPED.fullmatch(text):
        text = re.sub(r"\D", "", text)
    elif "," in text and "." in text:
        text = text.replace(min(",.", key=text.index), "")
    scale = 0.01 if text.endswith("%") else 1
    value = float(text.removesuffix("%").replace(",", ".").replace(" ", "")) * scale
    if not abs(value) < 1e18 or (is_count and (value < 0 or value != round(value))):
        raise ValueError
    return value


def parse_row(cells: dict[str, str]) -> Point:
    """A point. Its rates are computed from its counts, because a spreadsheet may round rates."""
    numbers = {}
    for name in dict.fromkeys(COUNTS + REALS):
        if name in REQUIRED or cells.get(name):
            try:
                numbers[name] = number(cells[name], name in COUNTS)
            except ValueError:
                kind = "a whole number" if name in COUNTS else "a number"
                raise ValueError(f"{name} is {cells[name]!r}, not {kind}") from None
    if numbers.get("format", 1) > NEWEST_FORMAT:
        raise ValueError(f"format {cells['format']} needs a newer reedmuller-plot")

    frames, errors = numbers["frames"], numbers["frame_errors"]
    if frames == 0 or errors > frames:
        raise ValueError(f"{errors:g} frame errors in {frames:g} frames cannot be")
    if not math.isclose(numbers["fer"], errors / frames, rel_tol=0.5, abs_tol=0.005):
        raise ValueError(f"fer is {cells['fer']!r}, but frame_errors / frames is not")
    if max(abs(numbers["ebn0_db"]), abs(numbers["snr_db"])) > 200:
        raise ValueError("ebn0_db and snr_db must be between -200 and 200")
    numbers["fer"] = errors / frames
    if "packets" in numbers:  # A measured link, whose symbols may hold two bits.
        if not numbers.get("packet_errors", math.inf) <= numbers["packets"] > 0:
            raise ValueError("packet_errors must be between 0 and packets")
        numbers["per"] = numbers["packet_errors"] / numbers["packets"]
    if "packets" not in numbers or not abs(numbers.get("esn0_db", math.inf)) <= 200:
        numbers["esn0_db"] = numbers["snr_db"] - 10 * math.log10(2)
    if "bit_errors" in numbers and numbers.get("k"):
        numbers["ber"] = numbers["bit_errors"] / (frames * numbers["k"])
    return Point(numbers, {name: cells.get(name, "") for name in TEXTS})


def parse(data: bytes, encoding: str | None = None,
          say: Callable[[str], object] = ignore) -> list[Point]:
    """The points of a file. Raises ValueError, naming the line, if the file is not valid."""
    text = unicodedata.normalize("NFKC", decode(data, encoding, say)).rstrip("\x1a\0")
    try:
        names, rows = find_table(re.sub("[\u200b\ufeff]", "", text))
    except csv.Error as error:
        raise ValueError(f"this is not CSV: {error}") from None
    for name in COUNTS + REALS:
        if names.count(name) > 1:
            raise ValueError(f"the header has the column {name} twice")

    points = []
    width = max(index for index, name in enumerate(names) if name) + 1
    for line, row in rows:
        row = [cell.strip() for cell in row]
        repeats_header = [column_name(cell) for cell in row] == names
        if not any(row) or row[0].startswith("#") or repeats_header:
            continue
        try:
            if len(row) < width or any(row[len(names):]):
                raise ValueError(f"it has {len(row)} fields, but the header has {width}")
            points.append(parse_row(dict(zip(names, row))))
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    if not points:
        raise ValueError("there are no points below the header")
    return points


def read(path: str, encoding: str | None = None,
         say: Callable[[str], object] = ignore) -> list[Point]:
    """The points of a result file."""
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        if len(data) > MAX_BYTES:
            raise ValueError(f"a result file may have {MAX_BYTES >> 20} MiB at most")
        remarks: list[str] = []
        points = parse(data, encoding, remarks.append)
    except ValueError as error:
        raise Failure(f"{path}: {error}") from None
    for remark in remarks:
        say(f"{path}: {remark}")
    return points
