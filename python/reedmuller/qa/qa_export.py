# SPDX-License-Identifier: GPL-3.0-or-later
"""reedmuller-export, and the beacon of the manual."""

import json
import re
import sys
from pathlib import Path

import numpy as np
from gnuradio import reedmuller

from fsk_chip import Chip
from support import ROOT, Case, need_programs, stream

FIRMWARE = Path(__file__).parent / "firmware"
STRICT = "-Wall -Wextra -Wconversion -Wsign-conversion -Wshadow -Wundef -pedantic -Werror"
# One process makes all the headers, since each start of the program takes a while.
EXPORT_ALL = """
import json, sys
from gnuradio.reedmuller._programs import export, program
from argparse import Namespace
for index, (code, size) in enumerate(json.load(sys.stdin)):
    export.export(Namespace(name=f"code{index}", code=code, bytes=size), program.Console(""))
"""


def expected(code, data):
    if isinstance(code, reedmuller.packet_code):
        return reedmuller.burst_modulator(code, modulation="gmsk").chip_bytes(data)
    bits = np.unpackbits(np.frombuffer(data, np.uint8))[:code.k]
    return bytes(stream(bits, reedmuller.encoder_bb(code),
                        reedmuller.framer_bb(code, packed=True, scramble=True)).data())


class Export(Case):
    def test_the_headers_give_the_bytes_of_the_library_in_c_and_in_cpp(self):
        cases = [(name, None) for name in ("0,1", "1,2", "3,3", "2,5", "3,8", "6,12", "checked,1,1",
                                           "RM(3,7) systematic", "checked,1024,4096",
                                           "sized,100,301")]
        cases += [("checked,1/4", 63), ("checked,1/28", 14), ("checked,1/1", 108)]
        for _ in range(20):
            k = int(2**self.random.uniform(2, 10))
            cases.append((f"checked,{k},{self.random.integers(k, min(12 * k, 4097))}", None))
            below = self.random.integers(2, 11)
            cases.append((f"checked,{self.random.integers(1, below)}/{below}",
                          int(self.random.integers(1, 46))))
        headers = self.call(f"{sys.executable} -c '{EXPORT_ALL}'", input=json.dumps(cases)).stdout
        calls = [f"run(code{i}_encode, CODE{i}_INPUT_BYTES, CODE{i}_OUTPUT_BYTES)"
                 for i in range(len(cases))]
        (self.folder / "all.h").write_text(f"{headers}#define RUN_ALL {'; '.join(calls)}\n")

        codes = [reedmuller.parse_code(name) for name, _ in cases]
        inputs = [self.random.bytes(size or -(-code.k // 8))
                  for code, (_, size) in zip(codes, cases)]
        (self.folder / "in").write_bytes(b"".join(inputs))
        self.call(f"g++ -x c++ -std=c++11 {STRICT} -fsyntax-only -I. {FIRMWARE}/host.c && "
                  f"gcc -std=c99 {STRICT} -fsanitize=address,undefined -fno-sanitize-recover=all "
                  f"-I. {FIRMWARE}/host.c && ./a.out < in > out")
        with open(self.folder / "out", "rb") as output:
            for case, code, data in zip(cases, codes, inputs):
                wanted = expected(code, data)
                self.assertEqual(output.read(len(wanted)), wanted, case)
            self.assertEqual(output.read(), b"")

    def test_an_avr_makes_a_burst_that_the_receiver_reads(self):
        need_programs("avr-gcc", "simavr")
        self.call("reedmuller-export --code checked,1/4 --bytes 20 --name beacon > beacon.h")
        (self.folder / "alone.c").write_text(
            '#include "beacon.h"\nvoid f(uint8_t* a, uint8_t* b) { beacon_encode(a, b); }\n')
        avr = "avr-gcc -mmcu=atmega328p -Os -I."
        sizes = self.call(f"{avr} -x c++ {STRICT} -c alone.c && {avr} -std=c99 {STRICT} -c alone.c "
                          "&& avr-size alone.o").stdout.splitlines()[1].split()
        flash, *static_ram = map(int, sizes[:3])
        done = self.call(f"{avr} {FIRMWARE}/avr.c && simavr -m atmega328p -f 16000000 a.out")
        cycles, stack, *burst = (int(word, 16)
                                 for word in re.findall(r"<(\w+)>", done.stdout + done.stderr))
        print(f"{flash} bytes of flash, {stack} of stack, {cycles / 16e3:.1f} ms at 16 MHz")
        self.assertLessEqual(flash, 4096)
        self.assertEqual(static_ram, [0, 0])
        self.assertLessEqual(stack, 256)
        self.assertLessEqual(cycles, 320000)  # The simulator counts them, so no clock has a say.

        packet = bytes(255 - 7 * i for i in range(20))
        self.assertEqual(bytes(burst), expected(reedmuller.packet_code(1 / 4, True), packet))
        samples = np.pad(Chip().send(bytes(burst), 4), 500)
        found = reedmuller.burst_demodulator(modulation="gmsk").process(samples)
        self.assertEqual([each.packet for each in found], [packet])

    def test_names_that_differ_only_in_case_fit_in_one_program(self):
        sizes = {"beacon": 5, "BEACON": 5, "Beacon": 9}
        self.call("; ".join(f"reedmuller-export --bytes {size} --name {name} > {index}.h"
                            for index, (name, size) in enumerate(sizes.items())))
        calls = "; ".join(f"run({name}_encode, {name}_input_bytes, {name}_output_bytes)"
                          for name in sizes)
        headers = ('#include "0.h"\n#include "1.h"\n#include "0.h"\n'
                   "typedef char same[BEACON_INPUT_BYTES == 5 ? 1 : -1];\n"
                   '#include "2.h"\n')
        (self.folder / "all.h").write_text(f"{headers}#define RUN_ALL {calls}\n")
        self.call(f"gcc -std=c99 {STRICT} -I. {FIRMWARE}/host.c && ./a.out < /dev/zero > out")
        self.assertEqual((self.folder / "out").read_bytes(), b"".join(
            expected(reedmuller.packet_code(1 / 4, True), bytes(size)) for size in sizes.values()))
        done = self.call("gcc -fsyntax-only -xc -", 1,
                         input=f"{headers}char packet[BEACON_INPUT_BYTES];")
        self.assertIn("two_headers_disagree", done.stderr)

    def test_what_cannot_be_exported_is_refused_with_its_limit(self):
        for flags, words in (("--bytes 64", "63 bytes at most"), ("--bytes 9999", "63 bytes"),
                             ("", "needs --bytes"), ("--code 3,8 --bytes 5", "leave out --bytes"),
                             ("--code rate,1/4 --bytes 5", "only a checked packet code"),
                             ("--code nr,11", "only checked codes and Reed-Muller"),
                             ("--bytes 0", "between 1"), ("--bytes 5 --name 2x", "a name for C"),
                             ("--bytes 5 > /dev/full", "No space")):
            self.refused(f"reedmuller-export {flags}", words)

    def test_a_burst_that_is_too_long_for_a_chip_gets_a_warning(self):
        self.assertEqual(self.call("reedmuller-export --bytes 43").stderr, "")
        done = self.call("reedmuller-export --bytes 44")
        self.assertIn("256 bytes, but most FSK chips send 255", done.stderr)
        self.assertIn("0BSD", done.stdout)

    def test_the_trial_without_hardware_works_as_the_manual_prints_it(self):
        page = (ROOT / "docs/beacon.md").read_text()
        commands = re.findall(r"```sh\n(.*?)```", page, re.S)[0].replace("build/run ", "")
        self.call(f"cp -r {ROOT}/examples .")
        lines = self.call(commands.replace("python3", sys.executable)).stdout.splitlines()
        self.assertEqual([bytes.fromhex(json.loads(line)["hex"]).rstrip(b"\0") for line in lines],
                         [b"Hello %d" % number for number in range(5)])
