# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of files, fed with packets in place of samples."""

import io
from dataclasses import dataclass

from gnuradio.reedmuller._programs.link import reading, repair, transfer
from gnuradio.reedmuller._programs.link.delivery import Delivery
from gnuradio.reedmuller._programs.link.file_receiver import FileReceiver
from gnuradio.reedmuller._programs.link.origin import Origin
from gnuradio.reedmuller._programs.link.output import Output

from support import need_module

BURST = 3000  # Symbols.


def plain_packets(data, size=8):
    return list(transfer.file_packets(reading.whole_pieces(io.BytesIO(data), size)))


def packets_of(data, percent=25, size=8):
    if percent:
        need_module("zfec")
    pieces = reading.whole_pieces(io.BytesIO(data), size)
    return list(repair.with_repairs(transfer.file_packets(pieces, transfer.CHECKED), percent))


@dataclass
class Sent:
    """A packet with a signal of its own."""

    packet: bytes
    frequency: float = 0
    drift: float = 0
    code: str = "RM(3,8)"
    damaged: bool = False  # It fails its CRC, though its header is right.


def at(frequency, packets, **signal):
    return [Sent(packet, frequency, **signal) for packet in packets]


class Listener:
    def __init__(self, to_file=False, live=False, file=None):
        self.file, self.reports, self.time = file or io.BytesIO(), [], 0
        self.output = Output(self.file, to_file, self.reports.append)
        self.delivery = Delivery(self.output, self.reports.append, live)
        self.receiver = FileReceiver(self.delivery, self.reports.append)

    def hear(self, packets):
        """None is a lost packet, which takes its time."""
        for sent in packets:
            self.time += BURST
            if sent is not None:
                sent = sent if isinstance(sent, Sent) else Sent(sent)
                add = self.receiver.add_damaged if sent.damaged else self.receiver.add
                add(sent.packet,
                    Origin(sent.code, "bpsk", sent.frequency, sent.drift, self.time, BURST))
        return self

    @property
    def data(self):
        return self.file.getvalue()

    @property
    def result(self):
        return self.delivery.succeeded, self.data


def receive(packets, **options):
    listener = Listener(**options).hear(packets)
    listener.receiver.close()
    return listener
