# SPDX-License-Identifier: GPL-3.0-or-later
"""Hypothesis against our parsers. FUZZ_EXAMPLES=5000 makes it a long, random search."""

import json
import os
import struct
import subprocess
from contextlib import suppress

import numpy as np
import pmt
from gnuradio import blocks, gr, reedmuller
from gnuradio.reedmuller._programs.link import repair
from gnuradio.reedmuller._programs.plots import result_file
from gnuradio.reedmuller._programs.program import Failure
from gnuradio.reedmuller._programs.recordings import formats, sigmf
from hypothesis import HealthCheck, example, given, settings, strategies as st

import recorders
import reference_burst
from listener import Sent, packets_of, plain_packets, receive
from qa_plot import FORMAT_1
from support import Case, null_pmts, pdu, post, wait_until

fuzz = settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 100)), database=None,
                derandomize="FUZZ_EXAMPLES" not in os.environ, deadline=None,
                suppress_health_check=list(HealthCheck))
CODE = reedmuller.code(1, 9)
PIECES = st.binary(max_size=6) | st.sampled_from(
    [b",", b'"', b"\n", b"\r", b";", b"nan", b"1e999", b"-", b"0", b"\xff\xfe", b"\xff" * 4])
KEYS = st.sampled_from(["noise_variance", "amplitude", "uncertainty_db", "ok"])
ATOMS = (st.none() | st.booleans() | st.floats() | st.integers(-2**63, 2**63 - 1)
         | st.text("ac_f32le", max_size=8))
JSON = st.recursive(ATOMS, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(
    st.sampled_from(["core:header_bytes", "core:sample_start", "core:frequency"]), inner),
    max_leaves=4)
VECTORS = st.builds(lambda make, size: make(size, 1),
                    st.sampled_from([pmt.make_u8vector, pmt.make_f32vector, pmt.make_c32vector]),
                    st.sampled_from([0, 1, 511, 512, 513, 1024]))
MESSAGES = st.recursive(
    (ATOMS | KEYS).map(pmt.to_pmt) | st.dictionaries(KEYS, ATOMS).map(pmt.to_pmt) | VECTORS
    | st.sampled_from([pmt.PMT_NIL, *null_pmts()]),
    lambda inner: st.builds(pmt.cons, inner, inner | VECTORS) | st.builds(pmt.dcons, st.builds(
        pmt.cons, inner, inner), st.just(pmt.PMT_NIL)), max_leaves=4)


@st.composite
def damaged(draw, data, last_offset):
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, last_offset)) % (len(data) + 1)
        data = data[:at] + draw(PIECES) + data[at + draw(st.integers(0, 6)):]
    # No draw depends on the length, which for an archive varies with the time of day.
    return data[:round(len(data) * draw(st.just(1) | st.floats(0, 1)))]


def wav_file():
    return (b"RIFF" + struct.pack("<I", 436) + b"WAVEfmt "
            + struct.pack("<IHHIIHH", 16, 1, 2, 8000, 32000, 4, 16)
            + b"data" + struct.pack("<I", 400) + bytes(400))


def last_answer(block, messages, vector):
    """What a PDU block makes of a good PDU after the messages."""
    top, sink = gr.top_block(), blocks.message_debug()
    top.msg_connect(block, "out", sink, "store")
    top.start()
    for message in messages + [pdu(vector, last=True)]:
        post(block, "in", message)

    def latest():
        return sink.get_message(sink.num_messages() - 1)

    try:
        wait_until(lambda: sink.num_messages()
                   and pmt.dict_has_key(pmt.car(latest()), pmt.intern("last")))
    finally:
        top.stop()
        top.wait()
    return pmt.u8vector_elements(pmt.cdr(latest()))


class Fuzz(Case):
    @fuzz
    @given(st.tuples(st.sampled_from([1, 1, 2, 2, 3, 3, 0, 7]), st.just(25) | st.integers(0, 255),
                     st.booleans(), st.integers(0, 4095)), st.integers(0, 7000),
           st.sampled_from([CODE, None]))
    @example((1, 25, False, 5), 2393, CODE)  # The first is cut short, and decodes all the same.
    def test_no_burst_header_yields_a_false_packet_or_hides_the_next(self, header, cut, code):
        lying = reference_burst.symbols(CODE, b"first", header=reference_burst.header_bits(*header))
        honest = reedmuller.burst_modulator(CODE, 2).modulate(b"second")
        demodulator = reedmuller.burst_demodulator(code, 2)
        found = demodulator.process(np.concatenate([reference_burst.samples(lying, 2)[:cut],
                                                    honest])) + demodulator.flush()
        self.assertEqual({burst.packet for burst in found} - {None, b"first"}, {b"second"})

    @fuzz
    @given(st.lists(MESSAGES, max_size=4))
    def test_no_message_stops_a_pdu_block(self, messages):
        word = CODE.encode([[0, 0, 0, 0, 0, 1, 1, 1, 1, 0]])
        for block, good, expected in ((reedmuller.encoder_pdu(CODE), [7], word[0]),
                                      (reedmuller.decoder_pdu(CODE), word - 0.5, [7])):
            self.assertSame(last_answer(block, messages, good), expected)

    @fuzz
    @given(damaged(FORMAT_1.read_bytes(), 900))
    @example(FORMAT_1.read_bytes().replace(b",2432,", b",24\r32,"))
    def test_a_result_file_is_read_or_refused(self, data):
        with suppress(ValueError):
            for point in result_file.parse(data):
                self.assertTrue(0 <= point.numbers["fer"] <= 1)
        path = self.folder / "out.csv"
        path.write_bytes(data)
        done = subprocess.run("reedmuller-sim --code 1,2 --snr 0 --threads 1 --csv".split()
                              + [path], capture_output=True)
        self.assertEqual(len(done.stderr.splitlines()), done.returncode)
        self.assertTrue(path.read_bytes().startswith(data))

    @fuzz
    @given(st.fixed_dictionaries({"captures": JSON, "global": JSON | st.fixed_dictionaries(
        {"core:datatype": JSON | st.from_regex(sigmf.DATATYPE, fullmatch=True)},
        optional={f"core:{key}": JSON for key in (
            "sample_rate", "dataset", "num_channels", "offset", "trailing_bytes")})}))
    def test_sigmf_metadata_is_read_or_refused(self, metadata):
        (self.folder / "a.sigmf-meta").write_text(json.dumps(metadata))
        (self.folder / "a.sigmf-data").write_bytes(bytes(range(250)))
        self.check_recording("a.sigmf-meta")

    @fuzz
    @given(damaged(wav_file(), 44))
    def test_a_wav_header_is_read_or_refused(self, data):
        (self.folder / "a.wav").write_bytes(data)
        self.check_recording("a.wav")

    @fuzz
    @given(st.data(), st.sampled_from(["a.cfile", "a.sdriq", "a.sigmf", "a.sigmf.gz", "a.sigmf.xz",
                                       "a.sigmf.zip"]))
    def test_other_containers_are_read_or_refused(self, data, name):
        path = self.folder / name
        path.write_bytes(b"")
        if name == "a.cfile":
            recorders.file_meta_sink(path, np.zeros(50), segment=20)
        else:
            formats.write(str(path), None, [np.zeros(50, np.complex64)], 1e6, "")
        path.write_bytes(data.draw(damaged(path.read_bytes(), 2500)))
        self.check_recording(name)

    def check_recording(self, name):
        with suppress(Failure, OSError):
            for source in formats.read(str(self.folder / name), None):
                for chunk in source.chunks:
                    self.assertEqual((chunk.dtype, chunk.ndim), (np.complex64, 1))

    @fuzz
    @given(st.binary(max_size=40), st.sets(st.integers(0, 5)), st.binary(max_size=6))
    def test_a_transfer_is_whole_or_reported(self, data, lost, foreign):
        packets = plain_packets(data)
        arrived = [packet for i, packet in enumerate(packets) if i not in lost]
        listener = receive([foreign[:4]] + [None if i in lost else packet
                                            for i, packet in enumerate(packets)])
        self.assertEqual(listener.result,
                         (arrived == packets, b"".join(packet[5:] for packet in arrived)))
        self.assertEqual(bool(listener.reports) or not arrived, arrived != packets)

    @fuzz
    @given(st.binary(max_size=60), st.data())
    def test_a_checked_transfer_is_whole_or_reported(self, data, source):
        packets = packets_of(data, 100)
        few = st.integers(0, 12)
        forged = st.builds(lambda head, share: repair.REPAIR_HEADER.pack(*head) + share, st.tuples(
            st.sampled_from([0x20, 0x21, 0x24, 0x25]), few | st.integers(0, 2**32 - 1),
            *[few | st.integers(0, 2**16 - 1)] * 3), st.binary(max_size=20))
        for _ in range(source.draw(st.integers(1, 4))):
            at = source.draw(st.integers(0, len(packets)))
            packets[at:at + source.draw(st.integers(0, 3))] = source.draw(st.lists(
                forged | damaged(packets[at - 1] if packets else b"", 12), max_size=2))
        listener = receive(packets)
        if listener.delivery.succeeded and listener.output.totals.whole == 1:
            self.assertTrue(listener.data == data or listener.output.totals.unverified)

    @fuzz
    @given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 9), st.integers(1, 12),
                              st.sampled_from([0, 0, 0.1, 3]), st.integers(0, 3)), max_size=8),
           st.booleans(), st.booleans())
    def test_no_mix_of_checked_transfers_passes_for_a_file(self, runs, to_file, live):
        files = [b"A" * 40, b"A" * 16 + b"B" * 24, b"C" * 17]
        packets = [packet for file, first, count, frequency, pause in runs for packet in (
            *[None] * pause, *(Sent(packet, frequency) for packet
                               in packets_of(files[file], 50)[first:first + count]))]
        succeeded, data = receive(packets, to_file=to_file, live=live).result
        if succeeded:
            self.assertRegex(data, b"^(%s)+$" % b"|".join(files))
