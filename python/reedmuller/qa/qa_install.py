# SPDX-License-Identifier: GPL-3.0-or-later
"""What `cmake --install` gives a user, and the snippets of the manual."""

import os
import re
import sys

from support import BUILD, ROOT, Case

PROGRAMS = [f"reedmuller-{name}" for name in ("sim", "plot", "bench", "tx", "rx", "export")]


class Install(Case):
    def test_a_prefix_works_by_itself_and_uninstalls_whole(self):
        # The user's own installation may be on record in this build.
        manifest = BUILD / "install_manifest.txt"
        if manifest.exists():
            self.addCleanup(manifest.rename(manifest.with_suffix(".kept")).rename, manifest)
        self.addCleanup(manifest.unlink, missing_ok=True)
        self.call(f"cmake --install {BUILD} --prefix $PWD/prefix")
        prefix = self.folder / "prefix"
        clean = {"PATH": f"{prefix}/bin:{sys.prefix}/bin:/usr/bin:/bin", "HOME": os.environ["HOME"]}
        self.call("echo hello | reedmuller-tx --output - | reedmuller-rx --input - | grep hello && "
                  "reedmuller-sim --code 2,5 --ebn0 1 --csv a.csv && "
                  "reedmuller-plot a.csv --output a.png && reedmuller-export --bytes 9", env=clean)
        for program in PROGRAMS:
            self.assertRegex(self.call(f"{program} --version", env=clean).stdout, r"\d+\.\d+\.\d+")
            self.assertIn("version", (prefix / f"share/man/man1/{program}.1").read_text())

        package = next(prefix.rglob("__init__.py")).parent
        clean |= {"PYTHONPATH": str(package).split("/gnuradio/")[0],
                  "GRC_BLOCKS_PATH": f"{prefix}/share/gnuradio/grc/blocks"}
        examples = prefix / "share/gr-reedmuller/examples"
        self.call(f"{examples}/send_file.py a.csv && grcc -o . {examples}/live_decoder.grc",
                  env=clean)
        self.call(f"cmake -G Ninja -S {ROOT}/python/reedmuller/qa/consumer -B consumer "
                  f"-DCMAKE_PREFIX_PATH={prefix} && cmake --build consumer && consumer/consumer",
                  env=clean)

        self.call(f"cmake -P {BUILD}/uninstall.cmake")
        self.assertEqual([path for path in prefix.rglob("*") if not path.is_dir()], [])

    def test_the_python_snippets_of_the_manual_run(self):
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        snippets = [snippet for page in pages
                    for snippet in re.findall(r"```python\n(.*?)```", page.read_text(), re.S)]
        self.assertGreater(len(snippets), 3)
        for snippet in snippets:
            self.call(sys.executable, input=snippet)
