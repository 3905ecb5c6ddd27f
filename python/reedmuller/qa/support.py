# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Python tests share."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

import numpy as np
import pmt
from gnuradio import blocks, gr

ROOT = Path(__file__).resolve().parents[3]
BUILD = Path(os.environ.get("BUILD_DIR", ROOT / "build"))
# On Debian, scripts/test installs every tool, so a missing one must not pass as a skipped test.
ON_DEBIAN = Path("/etc/debian_version").exists() and not Path(sys.prefix, "conda-meta").exists()


def lacks(what):
    """Skips the running test, or fails it on Debian."""
    raise (AssertionError if ON_DEBIAN else unittest.SkipTest)(f"it needs {what}")


def need_programs(*names):
    for name in names:
        if not shutil.which(name):
            lacks(f"the program {name}")


def need_module(name):
    if not importlib.util.find_spec(name):
        lacks(f"the Python module {name}")


def usb_radios():
    """The environment in which the real HackRF and RTL-SDR drivers find our stand-ins for USB."""
    import SoapySDR
    stand_ins, drivers = BUILD / "qa/libusb-radios.so", " ".join(SoapySDR.listModules()).lower()
    if not (stand_ins.exists() and "hackrf" in drivers and "rtlsdr" in drivers):
        lacks("the SoapySDR modules and the headers for HackRF and RTL-SDR")
    return os.environ | {"LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {stand_ins}"}


def null_pmts():
    """Older GNU Radio turns None into a null pointer. Later versions refuse it."""
    try:
        pmt.cons(None, None)
    except TypeError:
        return []
    return [None]


class Case(unittest.TestCase):
    """Has a seeded generator and a scratch folder."""

    def setUp(self):
        self.random = np.random.default_rng(1)
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def assertSame(self, actual, expected):
        self.assertEqual(np.shape(actual), np.shape(expected))
        np.testing.assert_array_equal(actual, expected)

    def frames(self, code, count, variance=0.0):
        """Random messages, and their soft values after AWGN."""
        bits = self.random.integers(0, 2, (count, code.k), np.uint8)
        soft = self.random.normal(2.0 * code.encode(bits) - 1, variance**0.5)
        return bits, soft.astype(np.float32)

    def call(self, command, status=0, **options):
        """Runs a shell command in the scratch folder, and checks its exit status."""
        done = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=self.folder,
                              capture_output=True, text=True, errors="replace", timeout=600,
                              **options)
        if status is not None:
            self.assertEqual(done.returncode, status, done.stdout[-2000:] + done.stderr[-2000:])
        return done

    def refused(self, command, words, **options):
        """The command fails with one line that has these words."""
        done = self.call(command, None, **options)
        self.assertIn(done.returncode, (1, 2), command)
        self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
        self.assertIn(words, done.stderr)


def tag(offset, key, value):
    value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return gr.python_to_tag({"offset": int(offset), "key": pmt.intern(key), "value": value,
                             "srcid": pmt.PMT_F})


def tags_of(sink, key):
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


def source_of(items, tags=()):
    items = np.ravel(items)
    kind = {"f": blocks.vector_source_f, "c": blocks.vector_source_c}
    return kind.get(items.dtype.kind, blocks.vector_source_b)(items.tolist(), tags=list(tags))


def stream(items, *chain, tags=(), port=None, chunk=10**8):
    """Runs items through blocks. Returns the sink, and what the last one sent on a port."""
    size = chain[-1].output_signature().sizeof_stream_item(0)
    sink = {1: blocks.vector_sink_b, 4: blocks.vector_sink_f, 8: blocks.vector_sink_c}[size]()
    top, messages = gr.top_block(), blocks.message_debug()
    top.connect(source_of(items, tags), *chain, sink)
    if port:
        top.msg_connect(chain[-1], port, messages, "store")
    top.run(chunk)
    return (sink, stored(messages)) if port else sink


def stored(debug):
    return [pmt.to_python(debug.get_message(i)) for i in range(debug.num_messages())]


def pdu(vector, **metadata):
    vector = np.ravel(vector)
    make = pmt.init_f32vector if vector.dtype.kind == "f" else pmt.init_u8vector
    return pmt.cons(pmt.to_pmt(metadata), make(len(vector), vector.tolist()))


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("it did not happen in two minutes")
        time.sleep(0.005)


def exchange(block, messages, expected):
    """Posts messages to a PDU block. Returns the PDUs that come out, as Python pairs."""
    top, sink = gr.top_block(), blocks.message_debug()
    top.msg_connect(block, "out", sink, "store")
    top.start()
    try:
        for message in messages:
            post(block, "in", message)
        wait_until(lambda: sink.num_messages() >= expected)
    finally:
        top.stop()
        top.wait()
    return [(metadata or {}, vector) for metadata, vector in stored(sink)]
