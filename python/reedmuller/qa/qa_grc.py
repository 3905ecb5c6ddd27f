# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks, and every example."""

import copy
import os
import socket
import subprocess
import sys

import numpy as np
import yaml
from gnuradio import reedmuller

from support import ROOT, Case, usb_radios

EXAMPLES = ROOT / "examples"
BLOCKS = {block["id"]: block for block in
          (yaml.safe_load(path.read_text()) for path in sorted((ROOT / "grc").glob("*.yml")))}
STATES = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
# Starts a flowgraph with a window, and runs a check with it as `top`.
DRIVER = """
import os, sys, time
from PyQt5 import Qt
from gnuradio import blocks
import {name}
app = Qt.QApplication([])
top = {name}.{name}({arguments})
probe = blocks.vector_sink_f()
top.connect({port}, probe)
deadline = time.monotonic() + 60
def wait_for(condition):
    while not condition(probe.data()):
        assert time.monotonic() < deadline
        app.processEvents()
        time.sleep(0.01)
top.start()
{check}
top.stop()
top.wait()
sys.stdout.flush()
os._exit(0)  # gr-qtgui can crash if Python destroys its sinks after their widgets.
"""


def flowgraph(instances):
    """The blocks, each with its own null sources and sinks."""
    blocks, connections = [], []

    def add(kind, **parameters):
        blocks.append({"name": f"b{len(blocks)}", "id": kind, "parameters": parameters,
                       "states": copy.deepcopy(STATES)})
        return blocks[-1]["name"]

    for kind, parameters in instances:
        name = add(kind, **parameters)
        for port in BLOCKS[kind].get("inputs", []):
            if port["domain"] == "stream":
                connections.append([add("blocks_null_source", type=port["dtype"]), "0", name, "0"])
            else:
                connections.append([add("blocks_message_strobe"), "strobe", name, port["id"]])
        for port in BLOCKS[kind].get("outputs", []):
            if port["domain"] == "stream":
                connections.append([name, "0", add("blocks_null_sink", type=port["dtype"]), "0"])
    return yaml.safe_dump({
        "options": {"parameters": {"id": "made", "generate_options": "no_gui"}, "states": STATES},
        "blocks": blocks, "connections": connections, "metadata": {"file_format": 1}})


class Grc(Case):
    def python(self, arguments, env=os.environ):
        return self.call(f"{sys.executable} {arguments}",
                         env=env | {"QT_QPA_PLATFORM": "offscreen"}).stdout

    def drive(self, name, port, check, arguments=""):
        self.call(f"grcc -o . {EXAMPLES}/{name}.grc")
        (self.folder / "drive.py").write_text(
            DRIVER.format(name=name, port=port, check=check, arguments=arguments))
        return self.python("drive.py")

    def test_every_block_builds_with_every_choice(self):
        instances = [(kind, {}) for kind in BLOCKS] + [
            (kind, {parameter["id"]: choice}) for kind, block in BLOCKS.items()
            for parameter in block["parameters"] for choice in parameter.get("options", [])]
        (self.folder / "made.grc").write_text(flowgraph(instances))
        self.call("grcc -o . made.grc")
        script = ("import made; from gnuradio import reedmuller as rm; top = vars(made.made()); "
                  "print(len([rm.decoder(rm.code(2, 5), **value) for value in top.values() "
                  "if isinstance(value, dict) and 'preset' in value]))")
        options = [kind for kind, _ in instances if kind.endswith("options")]
        self.assertEqual(int(self.python(f'-c "{script}"')), len(options))

    def test_bad_parameters_are_caught_in_the_editor(self):
        for instance in (("variable_reedmuller_code", {"r": "9"}),
                         ("reedmuller_decoder_fb", {"code": "3"})):
            (self.folder / "made.grc").write_text(flowgraph([instance]))
            self.assertIn("Assertion", self.call("grcc -o . made.grc", 1).stdout)

    def test_a_packet_code_in_a_stream_block_names_the_right_block(self):
        kinds = ("encoder_bb", "decoder_fb", "framer_bb", "deframer_ff")
        (self.folder / "made.grc").write_text(flowgraph(
            [(f"reedmuller_{kind}", {"code": "reedmuller.packet_code(0.5)"}) for kind in kinds]))
        output = self.call("grcc -o . made.grc", 1).stdout
        for kind in kinds:
            self.assertRegex(output, rf"{kind}\):\s+Assertion.*use the Reed-Muller PDU Encoder")

    def test_options_leave_the_error_probability_to_the_code_unless_it_was_saved(self):
        kind = "variable_reedmuller_options"
        (self.folder / "made.grc").write_text(
            flowgraph([(kind, {}), (kind, {"max_error_probability": "1"})]))
        self.call("grcc -o . made.grc")
        script = ("import made; from gnuradio import reedmuller as rm; top = made.made(); "
                  "print([rm.decoder(code, **options).options['max_error_probability'] "
                  "for options in (top.b0, top.b1) "
                  "for code in (rm.checked_code(64, 128), rm.code(3, 7))])")
        self.assertEqual(self.python(f'-c "{script}"').strip(), "[0.5, 1, 1, 1]")

    def test_each_modem_works_from_every_starting_phase(self):
        # About 2 dB above the figures of docs/modems.md.
        for modems, ebn0_db in (("--modem bpsk --modem qpsk", 5.5), ("--modem gmsk", 11)):
            lines = self.python(f"{ROOT}/scripts/measure_modems.py {modems} --ebn0 {ebn0_db} "
                                "--frames 800").splitlines()
            self.assertEqual(len(lines), 8 * modems.count("--modem"))
            for line in lines:
                self.assertRegex(line, r": [01] lost")  # A wrong frame counts as lost.

    def test_each_modem_locks_after_a_long_silence(self):
        lines = self.python(f"{ROOT}/scripts/measure_modems.py --ebn0 13 --frames 320 "
                            "--silence 20").splitlines()
        self.assertEqual(len(lines), 24)
        for line in lines:
            self.assertRegex(line, r": [0-2] lost")

    def test_the_fsk_recipe_works_at_other_rates_and_sizes(self):
        program = (ROOT / "docs/modems.md").read_text().split("```python")[1].split("```")[0]
        for old, new in (("9600, 4, 2400, 400", "1200, 40, 300, 50"),
                         ("9600, 4, 2400, 400", "4800, 10, 1200, 1000"),
                         ("k=160, n=320", "k=32, n=96")):
            self.assertIn(old, program)
            (self.folder / "fsk.py").write_text(program.replace(old, new))
            self.python("fsk.py")

    def test_a_slider_changes_the_code_and_any_name_may_choose_one(self):
        graph = yaml.safe_load(flowgraph([("reedmuller_burst_tx", {"code": "code"})]))
        kind = "variable_reedmuller_code"
        graph["blocks"] += [
            {"name": name, "id": kind, "parameters": parameters, "states": copy.deepcopy(STATES)}
            for name, kind, parameters in (
                ("rate", "variable", {"value": "0.5"}), ("pick", "variable", {"value": "0"}),
                ("slow", kind, {"family": "checked_packet", "rate": "rate"}),
                ("fast", kind, {"family": "rm", "r": "3 + pick"}),
                ("options", "variable_reedmuller_options", {}),
                ("seed", "variable", {"value": "options['threads']"}),
                ("checked", "variable", {"value": "slow"}),
                ("packet_code", "variable", {"value": "checked"}),
                ("code", "variable", {"value": "fast if pick else packet_code"}))]
        (self.folder / "made.grc").write_text(yaml.safe_dump(graph))
        self.call("grcc -o . made.grc")
        script = ("import made; top = made.made(); top.b0.__class__.set_code = print; "
                  "top.set_rate(0.25); top.set_pick(1)")
        lines = self.python(f'-c "{script}"').splitlines()
        self.assertEqual([lines[0], lines[-1]], [str(reedmuller.packet_code(0.25, checked=True)),
                                                 str(reedmuller.code(4, 8))])

    def test_each_modem_shows_both_error_rates_and_follows_its_slider(self):
        for name in ("bpsk", "qpsk", "gmsk"):
            output = self.drive(f"{name}_modem", "top.deframer", "\n".join([
                "def shown():",
                "    texts = [label.text() for label in top.findChildren(Qt.QLabel)]",
                "    return [float(texts[i + 1]) for i, text in enumerate(texts) "
                "if 'error rate' in text]",
                "top.throttle.set_sample_rate(1e6)",
                "wait_for(lambda soft: len(soft) > 200000 and min(shown()) < 1e-4)",
                "print(max(shown()))",
                "top.set_ebn0_db(top.ebn0_db - 4.5)",
                "wait_for(lambda soft: min(shown()) > 0.01)"]))
            self.assertTrue(0.003 < float(output.split()[-1]) < 0.1, output)

    def test_the_threshold_of_the_readmes_flowgraph_follows_the_noise(self):
        self.drive("three_blocks", "top.stats", "\n".join([
            "wait_for(lambda threshold: threshold and -60 < threshold[-1] < -30)",
            "top.set_snr_db(5)",
            "wait_for(lambda threshold: -20 < threshold[-1] < 0)"]))

    def test_the_live_decoder_follows_its_slider(self):
        self.drive("live_decoder", "top.rate", "\n".join([
            "top.set_snr_db(-3)",
            "wait_for(lambda rate: rate and rate[-1] > 0.8 and top.decoder.noise_variance() > 1.8)",
            "top.set_snr_db(5)",
            "wait_for(lambda rate: rate[-1] < 1e-4 and top.decoder.noise_variance() < 0.35)"]))

    def test_the_live_decoder_shows_what_the_estimator_saves(self):
        port = "top.blind_mean_work, blind := blocks.probe_signal_f()); top.connect(top.mean_work"
        self.drive("live_decoder", port, "\n".join([
            "wait_for(lambda work: len(work) > 200 and 1 <= work[-1] < 0.8 * blind.level() < 200)",
            "top.set_sending(0)",
            "wait_for(lambda work: 10 < work[-1] < 20 and blind.level() > 900)",
            "top.set_sending(1)",
            "top.set_paper(1)",
            "wait_for(lambda work: 20 < work[-1] < 0.9 * blind.level() < 200)"]))

    def test_the_packet_loopback_delivers(self):
        output = self.drive("packet_loopback", "(top.stats, 0)",
                            "wait_for(lambda ok: len(ok) >= 10)\nprint(min(probe.data()))")
        self.assertEqual(output.split()[-1], "1.0")

    def test_the_fecapi_swaps_decode(self):
        self.call(f"grcc -o . {EXAMPLES}/fecapi_swap.grc")
        self.assertIn("148800 of 148800 bits received, 0 wrong", self.python("fecapi_swap.py"))
        theirs, ours = (float(line.split()[-1])
                        for line in self.python(EXAMPLES / "swap_fec.py").splitlines()[1:])
        self.assertTrue(ours < theirs < 2e-3)

    def test_the_radio_flowgraphs_reach_each_other(self):
        self.call(f"grcc -o . {EXAMPLES}/radio_tx.grc")
        transmit = f"{sys.executable} radio_tx.py --device file,model=pluto,path=air"
        self.call(transmit, 1)
        self.assertIn("89", self.call(f"{transmit} --frequency 1e8 --gain 99", 1).stderr)
        self.assertFalse((self.folder / "air").exists())
        self.call(f"{transmit} --frequency 1e8 & until [ $(cat air | wc -c) -gt 15000000 ]; "
                  "do kill -0 $! || exit 1; sleep 0.1; done; kill $!")
        bursts = reedmuller.burst_demodulator(reedmuller.code(3, 8)).process(
            np.fromfile(self.folder / "air", np.complex64))
        self.assertEqual({burst.error for burst in bursts}, {""})
        self.drive("radio_rx", "(top.stats, 0)", "wait_for(any)",
                   "device='file,model=lime,path=air'")

    def test_the_radio_scripts_reach_each_other_through_the_real_drivers(self):
        self.python(f"{EXAMPLES}/transmit_text.py hello --device driver=hackrf --frequency 1e8 "
                    "--seconds 3.5", usb_radios())
        self.assertIn("hello", self.python(f"{EXAMPLES}/receive_text.py --device driver=rtlsdr "
                                           "--frequency 1e8 --seconds 4", usb_radios()))

    def test_a_file_arrives_or_is_called_damaged(self):
        send = f"{EXAMPLES}/send_file.py {ROOT}/LICENSE --seed 1"
        self.assertIn("arrived intact", self.python(send))
        self.assertIn("DAMAGED", self.call(f"{sys.executable} {send} --ebn0 1", 1).stdout)

    def test_packets_loop(self):
        output = self.python(f"{EXAMPLES}/loop_packets.py --constellation out.png")
        self.assertIn("100 of 100", output)
        self.assertTrue((self.folder / "out.png").exists())

    def test_long_packets_pass_through_gnu_radios_ofdm_modem(self):
        for flags in ("--ppm 50", "--ppm -50 --rate 1/3 --bytes 1363"):
            self.assertRegex(self.python(f"{EXAMPLES}/ofdm_packets.py {flags}"),
                             r"(1[7-9]|20) of 20 packets arrived\n.* each \d\d+ wrong bits")
        self.refused(f"{sys.executable} {EXAMPLES}/ofdm_packets.py --rate 1/3", "1 to 1363 bytes")

    def test_datagrams_cross_the_link_both_ways(self):
        def udp():
            made = socket.socket(type=socket.SOCK_DGRAM)
            self.addCleanup(made.close)
            made.bind(("127.0.0.1", 0))
            made.settimeout(60)
            return made

        ends, spare = [udp(), udp()], [udp(), udp()]
        addresses = [each.getsockname() for each in spare]
        for each in spare:
            each.close()
        command = [sys.executable, EXAMPLES / "socket_link.py", "--ports"]
        with subprocess.Popen(command + [str(port) for _, port in addresses],
                              stdout=subprocess.PIPE) as link:
            self.addCleanup(link.kill)
            try:
                self.assertIn(b"listening", link.stdout.readline())
                for end, address in zip(ends, addresses):
                    end.sendto(b"hello", address)
                for way in (0, 1):
                    packet = self.random.bytes(1400)
                    ends[way].sendto(packet, addresses[way])
                    while (answer := ends[1 - way].recv(5000)) == b"hello":
                        pass
                    self.assertEqual(answer, packet)
            finally:
                link.terminate()

    def test_the_first_link_of_the_tutorial_prints_its_packets(self):
        self.call(f"grcc -o . {EXAMPLES}/first_link.grc")
        self.call(f"QT_QPA_PLATFORM=offscreen {sys.executable} -u first_link.py > log & "
                  "until grep -q '48 69 21' log; do kill -0 $! || exit 1; sleep 0.1; done; kill $!")

    def test_the_headers_of_gr_dtv_are_read(self):
        # The values are those of EN 302 307, table 12, and EN 302 307-2, table 17a.
        output = self.python(EXAMPLES / "dvbs2_headers.py")
        for header in ("MODCOD 4, normal, no pilots", "MODCOD 1, short, pilots",
                       "MODCOD 14, normal, pilots", "S2X PLS 132, pilots"):
            self.assertEqual(output.count("read " + header), 3)
