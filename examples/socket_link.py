# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries your own packets both ways over a simulated radio link, from UDP port to UDP port.

Try `nc -u 127.0.0.1 52001` and `nc -u 127.0.0.1 52002` in two terminals. A port answers
whoever last sent to it, so type a line into each first. Ctrl-C ends it.
"""

import argparse
import signal

from gnuradio import channels, gr, network, reedmuller

SPS, SIGNAL_POWER, LONGEST_PACKET = 4, 0.25, 4095


def carry(ports: list[int], esn0_db: float) -> None:
    """A transmitter, a channel and a receiver for each way."""
    top, scheme = gr.top_block(), reedmuller.packet_code(rate=1 / 3, checked=True)
    sockets = [network.socket_pdu("UDP_SERVER", "127.0.0.1", str(port), LONGEST_PACKET)
               for port in ports]
    for seed, (near, far) in enumerate((sockets, sockets[::-1]), 1):
        transmitter, receiver = reedmuller.burst_tx(scheme, SPS), reedmuller.burst_rx(None, SPS)
        noise_voltage = (SIGNAL_POWER * SPS / 10**(esn0_db / 10))**0.5
        top.msg_connect(near, "pdus", transmitter, "in")
        top.connect(transmitter,
                    channels.channel_model(noise_voltage, 0.005, 1, [0.6 + 0.8j], seed), receiver)
        top.msg_connect(receiver, "out", far, "pdus")

    endings = {signal.SIGINT, signal.SIGTERM}
    signal.pthread_sigmask(signal.SIG_BLOCK, endings)
    top.start()
    print("listening on 127.0.0.1, ports {} and {}".format(*ports), flush=True)
    signal.sigwait(endings)
    top.stop()
    top.wait()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ports", type=int, nargs=2, default=[52001, 52002], metavar="PORT")
    parser.add_argument("--esn0", type=float, default=0, help="in dB (default: 0)")
    flags = parser.parse_args()
    carry(flags.ports, flags.esn0)
