# SPDX-License-Identifier: GPL-3.0-or-later
"""The layers of docs/architecture.md use only those before them."""

import re

from support import ROOT, Case

LAYERS = re.findall(r"^\| `lib/(\w+)`", (ROOT / "docs/architecture.md").read_text(), re.M)
PROGRAM_LAYERS = ["ending", "program", "files", "recordings", "radio", "plots", "link"]


def includes(layer):
    for path in (ROOT / "lib" / layer).iterdir():
        for name in re.findall(r'#include [<"](.*?)[>"]', path.read_text()):
            yield path.name, name


class Layers(Case):
    def test_the_page_lists_every_folder(self):
        folders = {path.name for path in (ROOT / "lib").iterdir() if path.is_dir()}
        self.assertEqual(folders - {"qa"}, set(LAYERS))

    def test_no_layer_includes_a_later_one(self):
        for index, layer in enumerate(LAYERS):
            for file, name in includes(layer):
                self.assertNotIn(name.split("/")[0], LAYERS[index + 1:], file)

    def test_highway_stays_in_the_kernels_and_gnu_radio_out_of_the_core(self):
        for index, layer in enumerate(LAYERS):
            for file, name in includes(layer):
                self.assertTrue(layer == "kernels" or not name.startswith("hwy/"), file)
                if index < LAYERS.index("burst"):
                    self.assertNotRegex(name, "^(gnuradio/(?!reedmuller)|pmt/)", file)

    def test_no_part_of_the_programs_imports_a_later_one(self):
        for index, layer in enumerate(PROGRAM_LAYERS[3:], 3):
            for path in (ROOT / "python/reedmuller/_programs" / layer).glob("*.py"):
                imported = set(re.findall(r"^from \.\.(\w+)", path.read_text(), re.M))
                self.assertLessEqual(imported, set(PROGRAM_LAYERS[:index]), path)
