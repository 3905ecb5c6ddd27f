# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release has offered, and what users have stored with it, stays."""

import inspect
import json
import re
import subprocess
from pathlib import Path

import numpy as np
import yaml
from gnuradio import reedmuller

from fsk_chip import Chip
from support import ROOT, Case, need_module, stream

STORED = Path(__file__).parent / "stored"
TEXT = b"Reed-Muller, stored.\n"
PROGRAMS = [f"reedmuller-{name}" for name in ("sim", "plot", "bench", "tx", "rx", "export")]


def arguments(function):
    """Each with its default, from the first signature that pybind11 shows."""
    signature = re.search(r"\w+\((.*)\) ->", function.__doc__ or "")
    found = re.findall(r"(\w+): [^,=]*?(?: = ([^,]*))?(?:, |$)", signature[1] if signature else "")
    return [f"{name}={default}" if default else name for name, default in found if name != "self"]


def surface(root):
    """Lists of names, by where they stand."""
    found = {}
    for name, value in vars(reedmuller).items():
        if inspect.isclass(value):
            for member in vars(value):
                if member[0] != "_" or member == "__init__":
                    found[f"call {name}.{member}"] = arguments(getattr(value, member))
        elif callable(value):
            found[f"call {name}"] = arguments(value)
    for program in PROGRAMS:
        text = subprocess.check_output([program, "--help"], text=True)
        found[program] = sorted(set(re.findall(r"^ +(?:-\w,? \[? ?)?(--[\w-]+)", text, re.M)))
    for path in sorted((root / "grc").glob("*.yml")):
        block = yaml.safe_load(path.read_text())
        found[block["id"]] = [f"{part} {entry['id']}"
                              for part in ("parameters", "inputs", "outputs")
                              for entry in block.get(part, []) if "id" in entry]
    found["headers"] = sorted(path.name for path in (root / "include").rglob("*.h"))
    code = reedmuller.code(2, 5)
    found["options"] = list(reedmuller.decoder(code).options)
    sink, stats = stream([1.0, -0.5] * 2000, reedmuller.noise_estimator_ff(32),
                         reedmuller.decoder_fb(code), port="stats")
    found["tags"], found["stats"] = sorted({str(tag.key) for tag in sink.tags()}), sorted(stats[-1])
    return found


def encoded_by_1_3(name):
    return bytes.fromhex(json.loads((STORED / "encoded-1.3.0.json").read_text())[name])


class Promises(Case):
    def test_every_name_of_every_release_is_still_there(self):
        now = surface(ROOT)
        for place, names in (item for path in sorted(STORED.glob("names-*.json"))
                             for item in json.loads(path.read_text()).items()):
            with self.subTest(place):
                if place.startswith("call "):  # Arguments keep their order and their defaults.
                    for before, after in zip(names, now[place][:len(names)], strict=True):
                        self.assertIn(before, (after, after.split("=")[0]))
                else:
                    self.assertEqual(set(names) - set(now[place]), set())

    def test_stored_bursts_and_transfers_of_each_version_are_read(self):
        for name in ("burst-1-transfer-1.cs8", "burst-1-sized.cs8 --code sized,100,301",
                     "burst-3.wav", "burst-3-transfer-2.cs8", "burst-3-gmsk.cs8 --modulation gmsk"):
            done = self.call(f"reedmuller-rx --input {STORED / name} --sps 2")
            self.assertEqual(done.stdout, TEXT.decode())

    def test_a_stored_transfer_whose_first_burst_is_cut_off_is_repaired(self):
        need_module("zfec")
        done = self.call(f"reedmuller-rx --input {STORED}/burst-2-transfer-2.cs8 --sps 2")
        self.assertEqual(done.stdout, TEXT.decode())
        self.assertIn("1 repaired", done.stderr)

    def test_stored_chip_bytes_are_read_and_made_again_also_by_an_old_and_a_new_header(self):
        stored = encoded_by_1_3("chip_bytes")
        bursts = reedmuller.burst_demodulator(modulation="gmsk").process(
            np.pad(Chip().send(stored, 4), 2000))
        self.assertEqual([burst.packet for burst in bursts], [TEXT])
        code = reedmuller.parse_code("checked,1/2")
        self.assertEqual(reedmuller.burst_modulator(code, modulation="gmsk").chip_bytes(TEXT),
                         stored)
        for header in (f"cat {STORED}/exported-1.3.0.h.txt",
                       "reedmuller-export --code checked,1/2 --bytes 21 --name stored"):
            self.call(f"{header} > all.h && echo '#define RUN_ALL run(stored_encode, "
                      "STORED_INPUT_BYTES, STORED_OUTPUT_BYTES)' >> all.h && "
                      f"gcc -I. {STORED}/../firmware/host.c && ./a.out > out", input=TEXT.decode())
            self.assertEqual((self.folder / "out").read_bytes(), stored)

    def test_a_stored_scrambled_frame_is_read_and_made_again(self):
        code, stored = reedmuller.checked_code(168, 336), encoded_by_1_3("scrambled_frame")
        soft = 2.0 * np.unpackbits(np.frombuffer(stored, np.uint8)) - 1
        bits = stream(soft, reedmuller.deframer_ff(code, scramble=True),
                      reedmuller.decoder_fb(code)).data()
        self.assertEqual(np.packbits(bits).tobytes(), TEXT)
        again = stream(bits, reedmuller.encoder_bb(code),
                       reedmuller.framer_bb(code, packed=True, scramble=True)).data()
        self.assertEqual(bytes(again), stored)

    def test_stored_frames_and_packets_of_checked_codes_are_read_and_made_again(self):
        text = np.unpackbits(np.frombuffer(TEXT, np.uint8))
        for name, stored in json.loads((STORED / "encoded-1.2.0.json").read_text()).items():
            code, coded = reedmuller.parse_code(name), bytes.fromhex(stored)
            soft = 2.0 * np.unpackbits(np.frombuffer(coded, np.uint8)) - 1
            if isinstance(code, reedmuller.packet_code):
                bits = reedmuller.packet_decoder(code).decode(soft).bits
                again = np.packbits(code.encode(np.packbits(bits).tobytes()))
            else:
                bits = stream(soft, reedmuller.deframer_ff(code),
                              reedmuller.decoder_fb(code)).data()
                again = stream(bits, reedmuller.encoder_bb(code),
                               reedmuller.framer_bb(code, packed=True)).data()
            self.assertSame(bits, np.resize(text, len(bits)))
            self.assertEqual(bytes(again), coded)

    def test_stored_result_files_are_plotted_and_added_to(self):
        self.call(f"cp {STORED}/result-1-sized.csv {STORED}/link-result-1.csv .")
        self.call("reedmuller-sim --code checked,40,80 --ebn0 1 --csv result-1-sized.csv")
        self.call("reedmuller-tx --test 2 --code checked,1/2 --output - | "
                  "reedmuller-rx --input - --csv link-result-1.csv")
        for name in ("result-1-sized.csv", "link-result-1.csv"):
            before, after = ((folder / name).read_text().splitlines()
                             for folder in (STORED, self.folder))
            self.assertLess(set(before), set(after))
        self.call("reedmuller-plot result-1-sized.csv link-result-1.csv --axis esn0 --output a.png")
