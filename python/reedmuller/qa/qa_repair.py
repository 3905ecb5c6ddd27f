# SPDX-License-Identifier: GPL-3.0-or-later
"""Transfers of version 2: repair packets, and the checksum of the file."""

import hashlib
import json
import struct
import sys
from pathlib import Path

import numpy as np
from gnuradio import reedmuller

from listener import Listener, packets_of, plain_packets, receive
from support import Case, need_module

HERE = Path(__file__).parent
# Prints the peaks of memory after a transfer of 3 groups, and after one of 9.
LONG_TRANSFER = """
import json, resource, sys
from listener import Listener, repair, transfer
objects, peaks = 0, []
for count in (3 * repair.GROUP - 1, 9 * repair.GROUP - 1):
    listener = Listener(to_file=sys.argv[1] == "True", file=open("/dev/null", "wb"))
    packets = transfer.file_packets(((bytes(600), False) for _ in range(count)), transfer.CHECKED)
    for i, packet in enumerate(repair.with_repairs(packets, 2)):
        listener.hear([packet if i % 1000 else None])
        if i % 20 == 0:
            objects = max(objects, sys.getallocatedblocks())
    assert (listener.output.totals.size, listener.output.totals.verified) == (600 * count, 1)
    kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peaks.append({"objects": objects, "kilobytes": kilobytes})
print(json.dumps(peaks))
"""


def times(a, b):
    """In GF(256) with x^8 + x^4 + x^3 + x^2 + 1."""
    return 0 if not b else (a if b & 1 else 0) ^ times(a << 1 ^ (0x11D if a >> 7 else 0), b >> 1)


class Repair(Case):
    def check_whole(self, data, packets):
        listener = receive(packets)
        self.assertEqual((listener.reports, listener.output.totals.verified), ([], 1))
        self.assertTrue(listener.data == data)

    def test_a_file_survives_a_tenth_of_its_packets_lost(self):
        for count in (15, 160, 205, 300, 1000, 8191, 8192, 13000):
            data = self.random.bytes(8 * count - 3)
            packets = packets_of(data)
            self.assertAlmostEqual(len(packets), 1.25 * (count + 1), delta=2)
            for run in (1, 20):
                runs = len(packets) // 10 // run
                starts = [0, len(packets) - run, *self.random.integers(0, len(packets), runs)]
                lost = {start + i for start in starts[:runs] for i in range(run)}
                self.check_whole(data, (p for i, p in enumerate(packets) if i not in lost))

    def test_losses_with_a_period_spread_over_the_blocks(self):
        for count in (1000, 2000):  # Which have 5 and 10 blocks.
            data = self.random.bytes(8 * count)
            self.check_whole(data, (p for i, p in enumerate(packets_of(data)) if i % 10))

    def test_repairs_alone_bring_back_a_file_and_an_empty_one(self):
        for data in (b"", self.random.bytes(100)):
            packets = packets_of(data, 100)
            self.check_whole(data, packets[len(packets) // 2:])

    def test_too_much_loss_is_reported_and_the_rest_is_written(self):
        data = self.random.bytes(800)
        packets = packets_of(data, 10)
        listener = receive(packets[:10] + packets[40:])
        self.assertEqual(listener.result, (False, data[:80] + data[320:]))
        self.assertRegex(" ".join(listener.reports), "10 to 39 are missing.*checksum is wrong")
        self.assertTrue(Listener(live=True).hear(packets[:90] + [None] * 21 + packets[-1:]
                                                 ).delivery.done)
        listener = receive(packets + packets_of(data[::-1], 10)[-2:])
        self.assertEqual(listener.result, (False, data))
        self.assertIn("too few", listener.reports[0])

    def test_a_packet_of_another_file_fails_the_checksum(self):
        ours, other = (packets_of(self.random.bytes(80)) for _ in range(2))
        self.assertEqual(receive(ours[:5] + other[5:]).reports, ["the file's checksum is wrong"])

    def test_transfers_of_both_versions_follow_each_other(self):
        files = [self.random.bytes(size) for size in (200, 30, 90, 200)]
        listener = receive([*packets_of(files[0])[2:], *plain_packets(files[1]),
                            *packets_of(files[2])[1:-1], *packets_of(files[3])[3:]])
        self.assertEqual((listener.data, listener.reports, listener.output.totals.verified),
                         (b"".join(files), [], 3))

    def test_memory_does_not_grow_with_the_file(self):
        need_module("zfec")
        for to_file in (False, True):
            # The second transfer has 24,576 packets more, which are 15 MB.
            small, large = json.loads(self.call(
                f"ASAN_OPTIONS=$ASAN_OPTIONS:quarantine_size_mb=1 PYTHONPATH=$PYTHONPATH:{HERE} "
                f"{sys.executable} - {to_file}", input=LONG_TRANSFER).stdout)
            self.assertLess(large["objects"], small["objects"] + 1000)
            self.assertLess(large["kilobytes"], small["kilobytes"] + 4000)

    def test_the_packets_are_as_the_manual_says(self):
        checksum = hashlib.sha256(b"Reed-Muller").digest()[:16]
        first, second = b"\x20\0\x0bReed-Muller" + bytes(5), b"\x21\0\x10" + checksum
        # The line through the two shares, at 0 and 1, gives the next at 2.
        third = bytes(a ^ times(a ^ b, 2) for a, b in zip(first, second))
        self.assertEqual(packets_of(b"Reed-Muller", 50, 256), [
            b"\x20\0\0\0\0Reed-Muller", b"\x21\0\0\0\1" + checksum,
            struct.pack(">BIHHH", 0x25, 0, 2, 1, 0) + third])

    def test_without_zfec_only_repairs_are_missed_and_the_user_learns_how_to_get_it(self):
        (self.folder / "zfec.py").write_text("raise ModuleNotFoundError('zfec')")
        hidden, advice = "export PYTHONPATH=$PWD:$PYTHONPATH;", "pip install zfec"
        self.refused(f"{hidden} reedmuller-tx --repair 5 --output a.cf32 < zfec.py", advice)
        done = self.call(f"{hidden} reedmuller-rx --sps 2 --input "
                         f"{HERE}/stored/burst-2-transfer-2.cs8", 1)  # Its first burst is cut off.
        self.assertIn(advice, done.stderr)
        # The manual's test vector: a file's two packets, and a repair packet.
        packets = [*packets_of(b"Reed-Muller", 0, 256), bytes.fromhex(
            "250000000000020001000022003d537039578ec5f598686a0e5e535a0ddf")]
        done = self.call(f"{hidden} reedmuller-tx --packets json --output - | reedmuller-rx "
                         "--input -", input="".join(f'{{"hex": "{p.hex()}"}}\n' for p in packets))
        self.assertEqual(done.stdout, "Reed-Muller")
        self.assertRegex(done.stderr, "^reedmuller-tx: .*\nreedmuller-rx: .*checksum right\n$")

    def test_the_programs_repair_a_recording_with_holes(self):
        need_module("zfec")
        data = self.random.bytes(3000)
        (self.folder / "sent").write_bytes(data)
        done = self.call("reedmuller-tx --input sent --output a.cf32 --code rate,1/2 --repair 25 "
                         "--packet-size 100 --sps 2")
        self.assertIn("39 packets, 3000 bytes", done.stderr)
        samples = np.fromfile(self.folder / "a.cf32", np.complex64)
        burst = len(reedmuller.burst_modulator(reedmuller.packet_code(0.5), 2).modulate(bytes(105)))
        for hole, status, words in ((5, 0, "5 repaired, 0 missing .* checksum right"),
                                    (12, 1, "checksum is wrong")):
            samples[burst // 2:hole * burst] = samples[-burst // 2:] = 0
            samples.tofile(self.folder / "b.cf32")
            done = self.call("reedmuller-rx --input b.cf32 --sps 2 --output received", status)
            self.assertRegex(done.stderr, words)
            self.assertEqual((self.folder / "received").read_bytes(), data)
        self.refused("reedmuller-tx --test 5 --repair 5 --output a.cf32", "for a file")
        self.refused("reedmuller-tx --repair 500 --output a.cf32", "between 0 and 400")
