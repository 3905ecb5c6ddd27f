# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-tx --packets."""

import json
import subprocess
import tracemalloc
from itertools import chain, repeat

from gnuradio.reedmuller._programs.link.packet_input import PacketInput

from support import Case

TX = "reedmuller-tx --code checked,1/2 --packets"


def read(form, pieces):
    """The packets, and what was said."""
    said = []
    packets = PacketInput(form, 10, said.append).packets(pieces)
    return [packet for packet in packets if packet is not None], said


class PacketsIn(Case):
    def check(self, form, data, packets, complaints):
        """It must not matter how a pipe cuts the data."""
        for size in (1, 3, len(data)):
            got, said = read(form, (data[i:i + size] for i in range(0, len(data), size)))
            self.assertEqual((got, len(said)), (packets, len(complaints)), said)
            for line, words in zip(said, complaints):
                self.assertRegex(line, words)

    def test_text_is_read_as_editors_save_it(self):
        text = '{"hex": "aB01", "note": "é"}\n\n \t\n{"hex":""}\n\ufeff{"hex": "0A 0b"}'
        for end in ("\n", "\r\n", "\r"):
            for encoding in ("utf-8", "utf-8-sig", "utf-16"):
                self.check("json", text.replace("\n", end).encode(encoding),
                           [b"\xab\x01", b"", b"\x0a\x0b"], [])

    def test_each_bad_line_is_named_and_no_good_one_is_lost(self):
        bad = {b'{"hex": "00", "ti': "JSON", bytes(9): "JSON", b"[" * 2000: "JSON", b"12": "JSON",
               b"\xff\xfe": "JSON", b'{"hex": 12}': 'no "hex"', b'{"hex": "0x1f"}': "'x'",
               b'{"hex": "123"}': "two digits", b'{"hex": "%s"}' % (b"00" * 11): "11 bytes.* 10 "}
        self.check("json", b"".join(b'{"hex": "01"}\r\n' + line + b"\r\n" for line in bad),
                   [b"\1"] * len(bad),
                   [f"^line {2 * i + 2} is skipped.*{why}" for i, why in enumerate(bad.values())])

    def test_kiss_frames_of_any_port_are_packets_and_settings_are_not(self):
        frames = "c0 0132 c0c0 00dbdcdbdddc c0 090000018000000000 c0 1041 c0 00db41 c0 7b22 c0 0042"
        self.check("kiss", bytes.fromhex(frames), [b"\xc0\xdb\xdc", b"A"],
                   ["frame 5 .*escape", "frame 6 .*0x7b", "frame 7 .*ends inside"])

    def test_an_endless_line_or_frame_is_not_held(self):
        for form, rest in (("json", b'\n{"hex": "41"}'), ("kiss", b"\xc0\0A\xc0")):
            tracemalloc.start()
            packets, said = read(form, chain(repeat(b"0" * 65536, 300), [rest]))
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            self.assertEqual(packets, [b"A"])
            self.assertRegex("".join(said), " 1 is skipped: it is too long")
            self.assertLess(peak, 2e6)

    def test_a_log_is_sent_again_in_each_format_and_a_bad_line_fails_the_run(self):
        packets = [b"\xc0\xdb", b"", self.random.bytes(4095)]
        lines = [json.dumps({"hex": packet.hex()}) for packet in packets]
        done = self.call(f"{TX} json --output a.cf32", 1,
                         input="\n".join([lines[0], "oh", *lines[1:]]))
        self.assertRegex(done.stderr, "line 2 is skipped.*\n.*wrote 3 packets, 4097 bytes")
        done = self.call(f"reedmuller-rx --input a.cf32 --packets kiss-time | {TX} kiss --output - "
                         "| reedmuller-rx --input - --packets json")
        self.assertEqual([bytes.fromhex(json.loads(line)["hex"])
                          for line in done.stdout.splitlines()], packets)
        old = (self.folder / "a.cf32").read_bytes()
        self.assertIn("no good packet",
                      self.call(f"{TX} kiss --output a.cf32", 1, input=lines[0]).stderr)
        self.assertEqual((self.folder / "a.cf32").read_bytes(), old)
        self.refused(f"{TX} json --repair 5 --output a.cf32", "cannot go with --repair")

    def test_a_packet_goes_out_while_the_input_stays_open(self):
        with subprocess.Popen(f"{TX} json --output - | timeout 60 reedmuller-rx --input - "
                              "--packets json", shell=True, text=True, bufsize=1,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as pipe:
            for digits in ("01", "0203"):
                print(json.dumps({"hex": digits}), file=pipe.stdin)
                self.assertEqual(json.loads(pipe.stdout.readline())["hex"], digits)
