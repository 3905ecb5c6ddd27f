# SPDX-License-Identifier: GPL-3.0-or-later
"""The recipes of docs/station.md, with the real programs, on the loopback address."""

import json
import os
import re
import select
import shutil
import socket
from contextlib import suppress
from itertools import count

import numpy as np
from gnuradio import reedmuller
from gnuradio.reedmuller._programs.link.waveform import Waveform

from station import StationCase
from support import ROOT, need_programs, wait_until

BLOCKS = re.findall(r"```\w+\n(.*?)```", (ROOT / "docs/station.md").read_text(), re.S)
WAVEFORM = Waveform(reedmuller.packet_code(1 / 4, checked=True), "gmsk", 1.024e6, 9521.5, 230e3)
os.environ["PATH"] += ":/usr/sbin"  # Where Debian has logrotate and the broker.


def samples_of(packet):
    return np.pad(np.concatenate(list(WAVEFORM.burst(packet))), (0, 1 << 17)).astype(np.complex64)


class Recipes(StationCase):
    def setUp(self):
        super().setUp()
        with socket.create_server(("127.0.0.1", 0)) as unused:
            self.port = unused.getsockname()[1]

    def recipe(self, word):
        """The block with this word, for the scratch folder, a free port and a simulated radio."""
        block, = (block for block in BLOCKS if word in block)
        block = re.sub(r"\b(1883|8001)\b", str(self.port), block)
        block = re.sub(r"driver=(\w+)", r"driver=file,model=lime,path=\1", block)
        return block.replace("/var/log/reedmuller", str(self.folder))

    def setting(self, name):
        return re.search(f"^{name}=(.*)", self.recipe("[Unit]").replace("\\\n", ""), re.M)[1]

    def start_service(self, flags=""):
        self.radio = self.fifo("rtlsdr")
        service = self.start(f"exec {self.setting('ExecStart')} {flags}")
        wait_until(lambda: "searching 52070 Hz" in service.said())
        return service

    def send(self, packet):
        self.radio.write(samples_of(packet).tobytes())

    def connect(self):
        """A client of the port, once the server listens."""
        clients = []

        def connected():
            with suppress(ConnectionRefusedError):
                clients.append(socket.create_connection(("127.0.0.1", self.port), 60))
            return clients

        wait_until(connected)
        self.addCleanup(clients[0].close)
        return clients[0]

    def start_broker(self):
        need_programs("mosquitto", "mosquitto_pub", "mosquitto_sub")
        (self.folder / "broker.conf").write_text(
            f"listener {self.port} 127.0.0.1\nallow_anonymous true\nlog_type subscribe\n")
        broker = self.start("exec mosquitto -c broker.conf")
        self.connect().close()
        return broker

    def test_systemd_accepts_the_unit(self):
        need_programs("systemd-analyze")
        unit = self.recipe("[Unit]").replace("=reedmuller-rx", "=" + shutil.which("reedmuller-rx"))
        (self.folder / "reedmuller.service").write_text(unit)
        # It only warns about a setting that it does not know.
        self.assertNotIn("reedmuller.service",
                         self.call("systemd-analyze verify ./reedmuller.service").stderr)

    def test_the_log_is_rotated_and_mqtt_gets_the_packets_from_before_and_after(self):
        need_programs("logrotate")
        service, broker = self.start_service(), self.start_broker()
        self.start(f"mosquitto_sub -h 127.0.0.1 -p {self.port} -t reedmuller/packets > heard")
        wait_until(lambda: "reedmuller/packets" in broker.said())
        self.start(self.recipe("mosquitto_pub"))
        sent = []
        while not self.packets_in("heard"):  # tail gives no sign of when it follows the log.
            self.assertLess(len(sent), 50)
            sent.append(bytes([len(sent)]))
            self.send(sent[-1])
            wait_until(lambda: self.packets_in("packets.json") == sent)

        # No systemd runs here, so this does for its command what the unit says.
        (self.folder / "systemctl").write_text(
            '#!/bin/sh\n[ "$*" = "try-reload-or-restart reedmuller" ] || exit 1\n'
            f"MAINPID={service.pid} {self.setting('ExecReload')}\n")
        (self.folder / "rotate").write_text(self.recipe("postrotate"))
        self.call("chmod 755 systemctl; chmod 644 rotate; "
                  "PATH=$PWD:$PATH logrotate --force --state state rotate")
        wait_until((self.folder / "packets.json").exists)
        self.send(b"after")
        wait_until(lambda: self.packets_in("heard")[-1] == b"after")
        self.assertEqual(self.packets_in("packets.json.1"), sent)
        self.assertEqual(self.packets_in("packets.json"), [b"after"])

    def test_each_tcp_client_gets_the_kiss_frames_with_the_time_of_the_burst(self):
        need_programs("socat")
        self.start_service("--packets kiss-time --output packets.kss")
        self.start(self.recipe("socat"))
        clients = [self.connect(), self.connect()]
        for tries in count():
            self.assertLess(tries, 50)
            self.send(b"\xc0hi")
            if all(select.select([client], [], [], 1)[0] for client in clients):
                break
        for client in clients:
            self.assertRegex(client.recv(1000),
                             b"(?s)^\xc0\x09\0\0\x01.{5,10}\xc0\xc0\0\xdb\xdchi\xc0")

    def test_a_message_from_mqtt_is_transmitted_at_once(self):
        broker = self.start_broker()
        self.start(self.recipe("mosquitto_sub"))
        wait_until(lambda: "reedmuller/send" in broker.said())
        self.call(f"mosquitto_pub -h 127.0.0.1 -p {self.port} -t reedmuller/send -s",
                  input='{"hex": "48690a"}')
        wait_until((self.folder / "hackrf").exists)
        receiver = reedmuller.burst_demodulator(sample_rate=2e6, symbol_rate=9521.5,
                                                modulation="gmsk")
        bursts = []
        with open(self.folder / "hackrf", "rb") as air:
            def heard():
                ready = (os.fstat(air.fileno()).st_size - air.tell()) // 8
                bursts.extend(receiver.process(np.frombuffer(air.read(8 * ready), np.complex64)))
                return bursts

            wait_until(heard)
        self.assertEqual([burst.packet for burst in bursts], [b"Hi\n"])

    def test_the_pipe_finds_a_station_that_is_30_khz_off(self):
        (samples_of(b"hi").view("f4") * 100 + 128).astype("u1").tofile(self.folder / "air")
        done = self.call(re.sub(r"^rtl_sdr [^|]*", "cat air ", self.recipe("rtl_sdr")))
        self.assertEqual(json.loads(done.stdout)["hex"], b"hi".hex())
