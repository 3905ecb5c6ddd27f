#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the Eb/N0 at which each modem of examples/ loses 1% of its frames.

It runs the flowgraphs themselves, without their windows and with random messages. The column
"ideal" is the same modem with no offsets, and with the right clock and phase in place of its
loops. Run it with `build/run python3`; the table of docs/modems.md takes under a minute.
"""

import argparse
import copy
import importlib.util
import math
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
import yaml  # type: ignore
from gnuradio import blocks

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
FIRST_GUESS_DB = {"bpsk": 3.25, "qpsk": 3.25, "gmsk": 9.0}
TARGET, STEP_DB, SAMPLES_PER_SYMBOL, SYNC_BITS = 0.01, 0.25, 4, 64
PHASES_DEG = (0, 45, 90, 135, 180, 225, 270, 315)
# Not counted: the first frames, while the loops lock, and the last, which stays in the filters.
SETTLING_FRAMES, LAST_FRAMES = 20, 1


def without_window(name: str, ideal: bool) -> dict[str, Any]:
    """The example's flowgraph, to run at full speed."""
    graph = yaml.safe_load((EXAMPLES / f"{name}_modem.grc").read_text())
    graph["options"]["parameters"].update(id=f"{name}_{ideal}", generate_options="no_gui")
    named = {block["name"]: block for block in graph["blocks"]}

    def replace(block: str, kind: str, **parameters: str) -> None:
        named[block].update(id=kind, parameters=parameters)

    for variable in ("ebn0_db", "phase_deg"):
        replace(variable, "parameter", value="0")
    for variable in ("seed", "delay", "silence"):
        graph["blocks"].append(copy.deepcopy(named["phase_deg"]) | {"name": variable})
    for sink in ("with_code", "without_code"):
        replace(sink, "blocks_null_sink", type="byte")
    replace("throttle", "blocks_delay", delay="int(silence * samp_rate)")
    named["source"]["parameters"]["repeat"] = "False"
    named["decoder"]["parameters"]["result_tags"] = "True"
    named["channel"]["parameters"]["seed"] = "seed"
    if ideal:
        named["channel"]["parameters"].update(freq_offset="0", epsilon="1", taps="[1]")
        named["imports"]["parameters"]["imports"] += ", numpy"
        replace("clock", "fir_filter_xxx", type="fff" if name == "gmsk" else "ccf",
                decim=str(SAMPLES_PER_SYMBOL),
                taps="numpy.sinc(numpy.arange(-16, 17) - delay) * numpy.kaiser(33, 2)")
        if "costas" in named:
            replace("costas", "blocks_copy")
            named["costas_limits"]["states"]["state"] = "disabled"
    return graph


def set_up(module: Any, name: str, **parameters: float) -> Any:
    """A flowgraph of a module that GRC has made, as its main() would start it."""
    top = getattr(module, name)(**parameters)
    if hasattr(module, "snippets_main_after_init"):
        module.snippets_main_after_init(top)
    return top


def build(names: list[str], kinds: list[bool]) -> dict[tuple[str, bool], Callable[..., Any]]:
    """What makes each flowgraph, by its name and whether it is ideal."""
    made: dict[tuple[str, bool], Callable[..., Any]] = {}
    with tempfile.TemporaryDirectory() as folder:
        paths = {(name, ideal): Path(folder, f"{name}_{ideal}.grc")
                 for name in names for ideal in kinds}
        for key, path in paths.items():
            path.write_text(yaml.safe_dump(without_window(*key)))
        done = subprocess.run(["grcc", "-o", folder, *paths.values()], capture_output=True,
                              text=True)
        if done.returncode:
            raise SystemExit(done.stdout + done.stderr)
        for key, path in paths.items():
            spec = importlib.util.spec_from_file_location(path.stem, path.with_suffix(".py"))
            assert spec and spec.loader
            module = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            made[key] = partial(set_up, module, path.stem)
    return made


def run(top: Any, frames: int) -> tuple[int, int]:
    """Sends so many frames. Returns how many were lost, and how many wrong ones were ok."""
    sent = np.random.default_rng(top.seed).integers(
        0, 2, (SETTLING_FRAMES + frames + LAST_FRAMES, top.code.k), np.uint8)
    top.source.set_data(sent.ravel().tolist())
    sink = blocks.vector_sink_b()
    top.connect(top.decoder, sink)
    top.run()
    data = bytes(sink.data())
    arrived = {data[tag.offset:tag.offset + top.code.k] for tag in sink.tags()
               if str(tag.key) == "ok" and str(tag.value) == "#t"}
    counted = set(map(bytes, sent[SETTLING_FRAMES:-LAST_FRAMES]))
    return len(counted - arrived), len(arrived - set(map(bytes, sent)))


def best_delay(modem: Callable[..., Any]) -> float:
    """The sampling time, to half a sample, at which the sync word matches best."""
    def correlation(delay: float) -> float:
        top, sink = modem(ebn0_db=30, delay=delay, seed=1), blocks.vector_sink_f()
        top.connect(top.deframer, sink)
        run(top, 1)
        return sum(float(str(tag.value)) for tag in sink.tags()
                   if str(tag.key) == "sync_correlation")

    return max((half / 2 for half in range(-SAMPLES_PER_SYMBOL, SAMPLES_PER_SYMBOL)),
               key=correlation)


def each_phase(modem: Callable[..., Any], frames: int, **settings: float) -> list[tuple[int, int]]:
    """What run() returns at each starting phase, with other messages and noise for each."""
    return [run(modem(phase_deg=phase, seed=1 + phase, **settings), frames // len(PHASES_DEG))
            for phase in PHASES_DEG]


def needed_db(modem: Callable[..., Any], frames: int, ebn0_db: float, delay: float) -> float:
    """Steps until the loss crosses the target, and interpolates its logarithm."""
    def excess(at_db: float) -> float:
        lost = sum(lost for lost, _ in each_phase(modem, frames, ebn0_db=at_db, delay=delay))
        return math.log(max(lost, 0.5) / frames / TARGET)

    here = excess(ebn0_db)
    step = STEP_DB if here > 0 else -STEP_DB
    while ebn0_db < 20:
        there = excess(ebn0_db + step)
        if (there > 0) != (here > 0):
            return ebn0_db + step * here / (here - there)
        ebn0_db, here = ebn0_db + step, there
    return math.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modem", choices=FIRST_GUESS_DB, action="append", help="default: all")
    parser.add_argument("--frames", type=int, default=8000, help="at each Eb/N0 (default: 8000)")
    parser.add_argument("--ebn0", type=float, help="only count the losses at this Eb/N0, in dB")
    parser.add_argument("--silence", type=float, default=0, metavar="SECONDS",
                        help="with --ebn0, the receiver first hears so much noise alone")
    flags = parser.parse_args()
    names = flags.modem or list(FIRST_GUESS_DB)
    modems = build(names, [False, True] if flags.ebn0 is None else [False])
    if flags.ebn0 is not None:
        for name in names:
            counts = each_phase(modems[name, False], flags.frames, ebn0_db=flags.ebn0,
                                silence=flags.silence)
            for phase, (lost, wrong) in zip(PHASES_DEG, counts):
                print(f"{name} at {phase} degrees: {lost} lost, {wrong} wrong and ok")
        return

    print("| Modem | All-in Eb/N0 | Ideal | Es/N0 |\n|---|--:|--:|--:|")
    for name in names:
        code = modems[name, True]().code
        ideal = needed_db(modems[name, True], flags.frames, FIRST_GUESS_DB[name],
                          best_delay(modems[name, True]))
        real = needed_db(modems[name, False], flags.frames, ideal, 0)
        real, ideal = round(real, 1), round(ideal, 1)
        bits_per_symbol = (2 if name == "qpsk" else 1) * code.k / (code.n + SYNC_BITS)
        print(f"| {name.upper()} | {real:.1f} dB | {ideal:.1f} dB | "
              f"{real + 10 * math.log10(bits_per_symbol):.1f} dB |", flush=True)


if __name__ == "__main__":
    main()
