# SPDX-License-Identifier: GPL-3.0-or-later
"""The module behaves as Python's own do, and has the names that it has had."""

import ast
import copy
import multiprocessing
import os
import pickle
import pydoc
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
from gnuradio import reedmuller

from support import Case

CODES = [reedmuller.code(3, 8), reedmuller.code(3, 8, True), reedmuller.sized_code(93, 256),
         reedmuller.standard_code("nr", 5, 20), reedmuller.standard_code("nr", 5),
         reedmuller.standard_code("dvbs2"), reedmuller.packet_code(1 / 3),
         reedmuller.checked_code(93, 256), reedmuller.packet_code(1 / 3, checked=True)]
LONG_BATCH = """
import signal
import numpy as np
from gnuradio import reedmuller
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job ignores it.
decoder = reedmuller.decoder(reedmuller.code(4, 10), preset="thorough")
noise = np.random.default_rng(1).standard_normal((30000, 1024), "f4")
print(flush=True)
decoder.decode(noise)
"""


def decode(code, soft):
    return reedmuller.decoder(code).decode(soft)


class Python(Case):
    def test_codes_compare_hash_copy_pickle_and_read_back(self):
        self.assertEqual(len(set(CODES)), len(CODES))
        for code in CODES:
            for twin in (copy.copy(code), copy.deepcopy(code), pickle.loads(pickle.dumps(code)),
                         reedmuller.parse_code(str(code)), reedmuller.parse_code(repr(code))):
                self.assertEqual([other == twin for other in CODES], [c is code for c in CODES])
                self.assertEqual(hash(twin), hash(code))
            self.assertNotEqual(code, None)

    def test_every_protocol_of_pickle_works_or_is_refused(self):
        decoder = reedmuller.decoder(CODES[2])
        result = decoder.decode(np.ones(256))
        for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
            code, copied = pickle.loads(pickle.dumps((CODES[2], result), protocol))
            self.assertEqual(code, CODES[2])
            self.assertSame(copied.bits, result.bits)
            self.assertRaises(TypeError, pickle.dumps, decoder, protocol)

    def test_options_take_iterators_and_any_numpy_number(self):
        options = reedmuller.decoder(reedmuller.code(1, 3), allowed_messages=map(int, "12"),
                                     max_error_probability=np.longdouble(0.25)).options
        self.assertEqual((options["allowed_messages"], options["max_error_probability"]),
                         ([1, 2], 0.25))

    def test_a_numpy_scalar_is_no_packet(self):
        with self.assertRaisesRegex(TypeError, "must be bytes"):
            reedmuller.packet_code(0.5).encode(np.uint8(200))

    def test_codes_have_a_rate_and_a_checked_one_prints_its_letters(self):
        self.assertEqual([code.rate for code in CODES[2:6]], [93 / 256, 5 / 20, 5 / 32, 7 / 64])
        self.assertEqual(repr(CODES[7]), "<code checked(k=93,n=256)>")

    def test_codes_and_results_pass_between_processes(self):
        soft = self.frames(CODES[1], 5, 0.6)[1]
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            theirs, ours = pool.apply(decode, (CODES[1], soft)), decode(CODES[1], soft)
        for name in ("bits", "codewords", "metric", "ok", "margin", "error_probability"):
            self.assertSame(getattr(theirs, name), getattr(ours, name))

    def test_help_lists_the_classes(self):
        text = pydoc.render_doc(reedmuller, renderer=pydoc.plaintext)
        for words in ("class decoder(", "class burst_rx(", "sized_code("):
            self.assertIn(words, text)

    def test_ctrl_c_ends_a_batch(self):
        # It would take most of an hour, and 30 times as long under AddressSanitizer.
        seconds = 600 if "libasan" in os.environ.get("LD_PRELOAD", "") else 60
        with subprocess.Popen([sys.executable, "-c", LONG_BATCH], stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            self.addCleanup(process.kill)
            process.stdout.readline()
            with self.assertRaises(subprocess.TimeoutExpired):
                process.wait(0.5)
            process.send_signal(signal.SIGINT)
            self.assertIn(b"KeyboardInterrupt", process.communicate(timeout=seconds)[1])

    def test_a_noise_variance_of_0_is_unknown(self):
        decoder, soft = reedmuller.decoder(CODES[0]), self.frames(CODES[0], 50, 0.8)[1]
        silence = reedmuller.estimate_noise(np.zeros(100))
        result = decoder.decode(soft, silence.noise_variance, silence.amplitude)
        self.assertSame(result.permutations, decoder.decode(soft).permutations)

    def test_the_type_stubs_have_the_modules_names_and_arguments(self):
        def check(nodes, owner):
            named = [node for node in nodes if isinstance(node, (ast.ClassDef, ast.FunctionDef))]
            constants = {node.target.id for node in nodes if isinstance(node, ast.AnnAssign)}
            self.assertEqual({name for name in constants | {node.name for node in named}
                              if name[0] != "_"},
                             {name for name in vars(owner) if name[0] != "_"}
                             - {"reedmuller_python"})
            for node in named:
                real = getattr(owner, node.name)
                if isinstance(node, ast.ClassDef):
                    check(node.body, real)
                elif not isinstance(real, property):
                    names = [argument.arg for argument in node.args.args]
                    more = r", \*\*kwargs" if node.args.kwarg else ""
                    listed = ", ".join(rf"{name}: [^,]*" for name in names)
                    self.assertRegex(real.__doc__, rf"{node.name}\({listed}{more}\)")

        package = Path(reedmuller.__file__).parent
        self.assertTrue((package / "py.typed").exists())
        check(ast.parse((package / "__init__.pyi").read_text()).body, reedmuller)
