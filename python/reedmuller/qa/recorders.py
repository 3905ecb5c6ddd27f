# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as other programs write them, from their documented layouts."""

import io
import json
import struct
import tarfile
import zlib

import numpy as np
import pmt
from gnuradio import blocks, gr

from support import source_of


def integers(samples, bits, size=None):
    """Interleaved I and Q of so many bits, in `size` bytes each, lowest byte first."""
    values = (np.asarray(samples, np.complex64).view("f4") * 2.0**(bits - 1)).astype("<i4")
    return values.view("u1").reshape(-1, 4)[:, :size or bits // 8].tobytes()


def chunk(name, data):
    return name + struct.pack("<I", len(data)) + data + bytes(len(data) % 2)


def wav(data, bits, encoding=1, rate=48000, length=None, before=b"", after=b"", magic=b"RIFF",
        extensible=False):
    layout = struct.pack("<HHIIHH", 0xFFFE if extensible else encoding, 2, rate, rate * bits // 4,
                         bits // 4, bits)
    if extensible:
        layout += struct.pack("<HHIH", 22, bits, 3, encoding) + bytes(14)
    if magic == b"RF64":
        before += chunk(b"ds64", struct.pack("<QQQI", 0, len(data), 0, 0))
        length = 0xFFFFFFFF
    body = (b"WAVE" + chunk(b"fmt ", layout) + before + b"data"
            + struct.pack("<I", len(data) if length is None else length) + data + after)
    return magic + struct.pack("<I", len(body) if length is None else length) + body


def sdriq(samples, bits, rate, centre):
    fields = struct.pack("<IQQII", rate, centre, 1700000000000, bits, 0)
    return fields + struct.pack("<I", zlib.crc32(fields)) + integers(samples, bits, bits // 4 - 2)


def sigmf_meta(captures=({"core:sample_start": 0},), **fields):
    known = {"version": "1.2.0", "datatype": "ci16_le"} | fields
    return json.dumps({"global": {f"core:{key}": value for key, value in known.items()},
                       "captures": captures, "annotations": []}).encode()


def tar(members, packing=""):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode=f"w:{packing}") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return file.getvalue()


def file_meta_sink(path, samples, rate=1e6, segment=3000, detached=False, shorts=False,
                   vlen=2):
    """GNU Radio's own block. With vlen=1, shorts are as Complex To IShort gives them."""
    source = (blocks.vector_source_s(np.frombuffer(integers(samples, 16), "<i2").tolist(),
                                     vlen=vlen)
              if shorts else source_of(np.asarray(samples, complex)))
    sink = blocks.file_meta_sink(2 * vlen if shorts else 8, str(path), rate, 1,
                                 blocks.GR_FILE_SHORT if shorts else blocks.GR_FILE_FLOAT,
                                 vlen == 2, segment, pmt.to_pmt({"note": "extra"}), detached)
    top = gr.top_block()
    top.connect(source, sink)
    top.run()
    sink.close()
