# SPDX-License-Identifier: GPL-3.0-or-later
"""What other programs record is read sample for sample, and ours replaces it safely."""

import io
import json
import struct
import zipfile

import numpy as np
import soundfile
from gnuradio.reedmuller._programs.recordings import formats
from gnuradio.reedmuller._programs.recordings.source import Facts, facts_in_name

from recorders import chunk, file_meta_sink, integers, sdriq, sigmf_meta, tar, wav
from support import Case

TX, RX = "reedmuller-tx --input sent", "reedmuller-rx"


class Recordings(Case):
    def setUp(self):
        super().setUp()
        self.samples = self.random.uniform(-0.9, 0.9, 20000).astype("f4").view(np.complex64)
        self.shorts = integers(self.samples, 16)
        self.save("sent", b"hello")

    def save(self, name, data):
        (self.folder / name).write_bytes(data)
        return name

    def parts(self, name):
        return [(np.concatenate([[], *source.chunks]), source.facts)
                for source in formats.read(str(self.folder / name), None)]

    def check(self, name, tolerance=1e-4, expected=None):
        """The recording is our samples, and nothing else. Returns its facts."""
        (samples, facts), = self.parts(name)
        np.testing.assert_allclose(samples, self.samples if expected is None else expected,
                                   atol=tolerance, err_msg=name)
        return facts

    def test_wav_of_any_depth_is_read_whatever_its_header_says_of_the_length(self):
        values = self.samples.view("f4")
        depths = [((values * 127.5 + 128).astype("u1").tobytes(), 8, 1),
                  *((integers(self.samples, bits), bits, 1) for bits in (16, 24, 32)),
                  (values.tobytes(), 32, 3), (values.astype("<f8").tobytes(), 64, 3)]
        notes = chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"a recorder\0"))
        for depth in depths:
            for form in ({"length": 0}, {"length": 4800}, {"length": 0xFFFFFFFF},
                         {"after": notes}, {"magic": b"RF64", "after": notes},
                         {"extensible": True, "before": chunk(b"JUNK", b"odd")}):
                self.check(self.save("a.WAV", wav(*depth, **form)), 0.01 if depth[1] == 8 else 1e-4)

    def test_libsndfile_s_files_are_read(self):
        for kind, subtype, tolerance in (("WAVEX", "PCM_24", 1e-4), ("RF64", "FLOAT", 0),
                                         ("W64", "PCM_16", 1e-4), ("WAV", "ULAW", 0.03)):
            soundfile.write(self.folder / "a.wav", self.samples.view("f4").reshape(-1, 2), 96000,
                            subtype, format=kind)
            self.assertEqual(self.check("a.wav", tolerance).sample_rate, 96000)

    def test_sdrsharp_and_sdrangel_state_rate_and_centre(self):
        auxi = chunk(b"auxi", bytes(32) + struct.pack("<I", 433920000) + bytes(128))
        for name, data in (("a.wav", wav(self.shorts, 16, rate=2048000, before=auxi)),
                           ("a.sdriq", sdriq(self.samples, 16, 2048000, 433920000)),
                           ("b.SDRIQ", sdriq(self.samples, 24, 2048000, 433920000))):
            self.assertEqual(self.check(self.save(name, data)), Facts(2048000, 433920000))

    def test_names_give_rates_and_settings(self):
        for name, facts in {
            "gqrx_20260101_120000_433920000_1800000_fc.raw": Facts(1.8e6, 433.92e6),
            "SDRSharp_20260101_120000Z_433920kHz_IQ.wav": Facts(centre=433.92e6),
            "baseband_433920000Hz_12-00-00_01-01-2026.wav": Facts(centre=433.92e6),
            "g001_868.3M_250k.cu8": Facts(250e3, 868.3e6),
            "pass_2.4Msps_9600Bd_RM2-7.cs8": Facts(2.4e6, code="2,7", symbol_rate=9600),
            "test-8sps.cf32": Facts(sps=8), "sps16.cf32": Facts(sps=16),
            "alarm3-8_take2.cf32": Facts(),
            "rm3-8_9600baud.cf32": Facts(code="3,8", symbol_rate=9600),
            "RM3_8_9600baud.cf32": Facts(code="3,8", symbol_rate=9600),
            "2026-12-20_48ksps.cs8": Facts(48e3), "take_1_2.4Msps.cs8": Facts(2.4e6),
            "iss_2024_11_25_250ksps.cf32": Facts(250e3), "a_001_2Msps.002.cs8": Facts(2e6),
            "sps_4_250ksps.cf32": Facts(250e3, sps=4), "a_1Msps_2.cs8": Facts(1e6),
            **{f"a_{number}.cs8": Facts() for number in (
                "2_4MSps", "2,4MSps", "2-4Msps", "2 400 000sps", "1_200baud", "1,024.5kHz",
                "433_92MHz", "433_92M_250k", "1e+6sps", "2.4e6sps", "4.5sps", "sps4.5")},
        }.items():
            self.assertEqual(facts_in_name(name), facts, name)
        self.check(self.save("GQRX_1_2_3_4_FC.RAW", self.samples.tobytes()))

    def test_the_file_meta_sink_s_files_are_read(self):
        for name, form in (("a.cfile", {}), ("b", {"shorts": True}),
                           ("c.dat", {"detached": True, "shorts": True}),
                           ("d", {"shorts": True, "vlen": 1, "segment": 2999}),
                           ("e", {"shorts": True, "vlen": 1, "detached": True})):
            file_meta_sink(self.folder / name, self.samples, 48e3, **form)
            self.assertEqual(self.check(name).sample_rate, 48e3)
        # Never closed: the last segment has no length.
        whole = (self.folder / "a.cfile").read_bytes()
        at = whole.rindex(b"bytes\x0b") + 6
        self.check(self.save("a.cfile", whole[:at] + bytes(8) + whole[at + 8:]))

    def test_every_layout_of_a_sigmf_dataset_is_read(self):
        starts = (500, 2000, 7000)
        for offset, shift in ((0, 0), (9000, 9000), (9000, 0)):
            self.save("a.dat", self.shorts[:2000] + b"".join(
                b"header!" + self.shorts[4 * start:4 * end]
                for start, end in zip(starts, (*starts[1:], 10000))) + b"trailing")
            self.check(self.save("a.sigmf-meta", sigmf_meta(
                [{"core:sample_start": start + shift, "core:header_bytes": 7} for start in starts],
                dataset="a.dat", trailing_bytes=8, offset=offset)))
        self.save("B.SIGMF-DATA", self.shorts)
        self.save("B.Sigmf-Meta", sigmf_meta([], datatype="ri16_le", num_channels=2))
        for name in ("B.SIGMF-DATA", "B.Sigmf-Meta", "B.SIGMF"):
            self.check(name)
        self.check(self.save("all.sigmf-collection", json.dumps(
            {"collection": {"core:streams": [{"name": "B", "hash": ""}]}}).encode()))

        self.save("B.Sigmf-Meta", sigmf_meta(num_channels=2))
        for channel, (samples, _) in enumerate(self.parts("B.Sigmf-Meta")):
            np.testing.assert_allclose(samples, self.samples[channel::2], atol=1e-4)
        self.save("B.Sigmf-Meta", sigmf_meta([{"core:sample_start": start, "sdrangel:sample_rate":
                                               rate} for start, rate in ((0, 10), (300, 20))]))
        self.assertEqual([(len(samples), facts.sample_rate) for samples, facts
                          in self.parts("B.Sigmf-Meta")], [(300, 10), (9700, 20)])

    def test_every_form_of_archive_is_read(self):
        pair = {"x/y/r.sigmf-data": self.shorts, "x/y/._r.sigmf-meta": b"\0",
                "x/y/r.sigmf-meta": sigmf_meta()}
        zipped = io.BytesIO()
        with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in pair.items():
                archive.writestr(name, data)
        for name, data in (("a.sigmf", tar(pair)), ("a.sigmf.gz", tar(pair, "gz")),
                           ("A.SIGMF.XZ", tar(pair, "xz")), ("a.sigmf.zip", zipped.getvalue())):
            self.check(self.save(name, data))

    def test_a_dataset_that_was_renamed_when_it_was_packed_is_found(self):
        pair = {"r.sigmf-meta": sigmf_meta(dataset="capture.cs16"), "r.sigmf-data": self.shorts}
        self.check(self.save("a.sigmf", tar(pair)))
        self.check(self.save("b.sigmf", tar(pair | {"r.sigmf-data": b"", "capture.cs16":
                                                    self.shorts})))
        self.call("tar xf a.sigmf")
        self.check("r.sigmf-meta")

    def test_one_real_channel_is_read_as_such(self):
        values = self.samples.view("f4")
        self.save("a.sigmf-data", self.shorts)
        self.check(self.save("a.sigmf-meta", sigmf_meta(datatype="ri16_le")), expected=values)
        for subtype in ("PCM_U8", "PCM_24", "FLOAT", "ALAW"):
            soundfile.write(self.folder / "a.wav", values, 8000, subtype)
            self.check("a.wav", 0.03, values)

    def test_each_recording_of_an_archive_counts_but_a_copy_does_not(self):
        self.call(f"{TX} --output a.cs16 && echo ' world' | reedmuller-tx --output b.cf32")
        first, second = ((self.folder / name).read_bytes() for name in ("a.cs16", "b.cf32"))
        channels = np.repeat(np.frombuffer(first, "<u4"), 3)
        channels[::3] = 0
        self.save("all.sigmf", tar({
            "q.sigmf-meta": sigmf_meta(), "r.sigmf-data": channels.tobytes(),
            "q.sigmf-data": bytes(400), "s.sigmf-meta": sigmf_meta(), "s.sigmf-data": first,
            "r.sigmf-meta": sigmf_meta(num_channels=3),
            "t.sigmf-meta": sigmf_meta(datatype="cf32_le"), "t.sigmf-data": second}))
        self.assertEqual(self.call(f"{RX} --input all.sigmf").stdout, "hello world\n")

    def test_an_unreadable_recording_of_an_archive_is_named_after_the_others_are_read(self):
        self.call(f"{TX} --output a.cs16")
        files = {"q.sigmf-meta": sigmf_meta(metadata_only=True), "s.sigmf-meta": sigmf_meta(),
                 "s.sigmf-data": (self.folder / "a.cs16").read_bytes()}
        self.save("good.sigmf", tar(files))
        self.assertEqual(self.call(f"{RX} --input good.sigmf").stdout, "hello")
        self.save("bad.sigmf", tar({"r.sigmf-meta": sigmf_meta(datatype="cf16_le")} | files))
        done = self.call(f"{RX} --input bad.sigmf", 1)
        self.assertEqual(done.stdout, "hello")
        self.assertRegex(done.stderr, "r.sigmf-meta: .*cf16_le")
        self.save("cut.sigmf", tar(files | {"t.sigmf-data": bytes(10**5)})[:-50000])
        done = self.call(f"{RX} --input cut.sigmf", 1)
        self.assertEqual(done.stdout, "hello")
        self.assertIn("t.sigmf-data has no .sigmf-meta file", done.stderr)

    def test_our_own_recordings_need_no_flags(self):
        for name, flags in (("a.sigmf-meta", "--sps 7"), ("a.sigmf.zip", "--sps 3"),
                            ("a.wav", "--rate 48e3 --symbol-rate 4410.5 --offset -12e3"),
                            ("rm2-6_sps5.sdriq", "--sps 5")):
            done = self.call(f"{TX} --code 2,6 {flags} --output {name} && {RX} --input {name}")
            self.assertEqual(done.stdout, "hello", name)
        self.assertIn("RM(2,6), not RM(3,8)",
                      self.call(f"{RX} --input a.wav --code 3,8", 1).stderr)

    def test_writing_over_a_recording_leaves_nothing_of_it_to_read(self):
        pair = {"r.sigmf-meta": sigmf_meta(), "r.sigmf-data": self.shorts}
        self.save("B.SIGMF-DATA", self.shorts)
        file_meta_sink(self.folder / "c.cf32", self.samples, detached=True, shorts=True)
        for name in (self.save("a.sigmf", tar(pair)), self.save("a.sigmf.gz", tar(pair, "gz")),
                     self.save("B.SIGMF-META", sigmf_meta()), "c.cf32"):
            self.assertEqual(self.call(f"{TX} --output {name} && {RX} --input {name}").stdout,
                             "hello", name)
        self.assertEqual(self.call(f"{RX} --input B.SIGMF-DATA").stdout, "hello")

    def test_a_failed_run_leaves_the_output_as_it_was(self):
        self.call("head -c 600 /dev/urandom > long && reedmuller-tx --input long --output a.cf32 "
                  "&& head -c 300000 a.cf32 > cut.cf32 && echo old > old && chmod 640 old")
        before = sorted(self.folder.iterdir())
        for command in (f"{RX} --input a.cf32 --sps 5 --output old",
                        f"{RX} --input a.cf32 --sps 5 --output new",
                        f"{RX} --input absent.cf32 --output old",
                        "ulimit -f 100; trap '' XFSZ; reedmuller-tx --input long --output old "
                        "--format cf32"):
            self.call(command, 1)
            self.assertEqual((self.folder / "old").read_text(), "old\n")
            self.assertEqual(sorted(self.folder.iterdir()), before)
        self.assertIn("old.partial", self.call(f"{RX} --input cut.cf32 --output old", 1).stderr)
        self.call("grep -x old old && cmp old.partial <(head -c 256 long) && ln -s old link && "
                  f"{RX} --input a.cf32 --output link && cmp old long && stat -c %a old | grep 640")
