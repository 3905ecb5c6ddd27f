# SPDX-License-Identifier: GPL-3.0-or-later
"""A file among other traffic: strangers, duplicates, second links and looping transmitters."""

import io
import signal
import sys
from itertools import chain, product, zip_longest

import numpy as np
from gnuradio import reedmuller
from gnuradio.reedmuller._programs.link import transfer
from gnuradio.reedmuller._programs.link.channel import Channel
from gnuradio.reedmuller._programs.link.file_receiver import State
from gnuradio.reedmuller._programs.link.reception import Reception
from gnuradio.reedmuller._programs.program import Console
from gnuradio.reedmuller._programs.recordings.source import Facts

from listener import BURST, Listener, Sent, at, packets_of, plain_packets, receive
from support import Case

VERSIONS = plain_packets, packets_of, lambda data: packets_of(data, 0)
MODES = [{"to_file": to_file, "live": live} for to_file, live in product((False, True), repeat=2)]


def without(packets, *lost):
    return [None if place in lost else packet for place, packet in enumerate(packets)]


def interleaved(*links):
    return list(chain.from_iterable(zip_longest(*links)))


class Traffic(Case):
    def setUp(self):
        super().setUp()
        self.ours, self.theirs = self.random.bytes(157), self.random.bytes(157)

    def check_whole(self, packets, modes=MODES):
        for mode in modes:
            listener = receive(packets, **mode)
            self.assertEqual(listener.result, (True, self.ours), (mode, listener.reports))
        return listener

    def test_a_packet_of_another_program_is_counted_and_skipped_anywhere(self):
        for make, text in product(VERSIONS, (b"", b"a beacon", b" starts like version 2",
                                             b"!4903.50N/07201.75W-", b"$GPGGA,123519,4807.038")):
            packets = make(self.ours)
            for place in (0, 1, 9, 19, len(packets)):
                listener = self.check_whole(packets[:place] + [text] * 4 + packets[place:],
                                            MODES[::2])
                self.assertEqual(listener.receiver.skipped, {"not from reedmuller-tx": 4})

    def test_a_packet_of_another_transfer_on_our_very_frequency_is_skipped(self):
        for make, make_other in product(VERSIONS, repeat=2):
            packets, other = make(self.ours), make_other(self.theirs)
            for strangers in ([other[0]], [other[3]], [other[15]], [other[-1]], other[2:4],
                              make_other(b"hi")[:2]):
                self.check_whole(packets[:9] + strangers + packets[9:])
            self.check_whole([other[5], *packets, other[5]])

    def test_duplicates_are_skipped(self):
        for make in VERSIONS:
            packets = make(self.ours)
            for place, count in product(range(2, len(packets) + 1), (1, 2, 6)):
                if place < 20 or count == 1:  # Several after the end are another round.
                    self.check_whole(packets[:place] + packets[max(place - count, 0):], MODES[:1])
            self.check_whole(interleaved(packets, packets))
        packets = packets_of(self.ours)
        self.check_whole(without(interleaved(packets, packets), 6, 7, 10, 11))

    def test_it_stays_with_its_transmitter(self):
        for make, (frequency, code) in product(VERSIONS, ((2.6, "RM(3,8)"), (-0.1, "RM(3,8)"),
                                                          (0, "rate,1/2"))):
            packets, other = make(self.ours), at(frequency, make(self.theirs * 2), code=code)
            for first in (0, 1, 9):
                self.check_whole(interleaved(packets, other[first:]))
            self.check_whole(packets[:5] + other + packets[5:])
        # Nor does the other link get to fill a gap, or to give the transfer an end.
        for frequency in (2.6, 0.1):
            other = at(frequency, plain_packets(self.theirs))
            self.assertEqual(receive(interleaved(plain_packets(self.ours)[:10], other)).result,
                             (False, self.ours[:80]))

    def test_a_link_that_was_already_running_gives_way_to_a_nearer_one(self):
        for make in VERSIONS:
            packets, other = make(self.ours), at(2.6, make(self.theirs))
            modes = MODES[2:] if make == plain_packets else MODES  # A pipe takes nothing back.
            self.check_whole(other[5:9] + interleaved(packets, other[9:]), modes)
            self.check_whole(other[12:] + packets, MODES[2:])
            # One that is further away does not.
            self.check_whole(packets[7:9] + interleaved(other, packets[9:]) + packets, MODES[2:])

    def test_it_follows_a_transmitter_that_drifts_or_jumps_a_little(self):
        packets = packets_of(self.ours, 50)
        self.check_whole(without([Sent(packet, 0.4 * place, 0.4 / BURST)
                                  for place, packet in enumerate(packets)], *range(5, 12)))
        self.check_whole([Sent(packet, 0.1 * place) for place, packet in enumerate(packets)])
        self.check_whole(packets[:7] + at(0.3, packets[7:]))

    def test_another_transfer_may_follow_one_that_broke_off(self):
        for make, cut, frequency in product(VERSIONS, (1, 2, 3, 12), (0, 3)):
            listener = receive(make(self.theirs)[:cut] + at(frequency, make(self.ours)))
            self.assertEqual(listener.result, (False, self.theirs[:8 * cut] + self.ours))
            self.assertIn(f"the end is missing: no packet came after number {cut - 1}",
                          listener.reports)

    def test_two_files_with_a_packet_in_common_are_not_joined(self):
        for make, cut in product(VERSIONS, (2, 3, 4)):
            theirs = self.theirs[:8] + self.ours[8:]
            self.assertEqual(receive(make(theirs)[:cut] + make(self.ours)).result,
                             (False, theirs[:8 * cut] + self.ours))
            self.assertFalse(receive(make(theirs)[:3] + without(plain_packets(self.ours), 1)
                                     ).delivery.succeeded)

    def test_a_short_file_is_not_taken_for_a_round_of_a_longer_one(self):
        short = without(packets_of(b"hello", 50), 1)  # Its checksum comes by repair.
        self.assertEqual(receive(packets_of(self.ours, 0)[4:7] + short, to_file=True).result,
                         (False, self.ours[32:56] + b"hello"))

    def test_no_damaged_packet_fails_a_file_that_was_repaired(self):
        packets = packets_of(self.ours)
        for place, packet in enumerate(packets):
            self.check_whole([*packets[:place], Sent(packet, damaged=True), *packets[place + 1:]])

    def test_a_transfer_of_damaged_packets_alone_counts_as_lost(self):
        for make, data in product(VERSIONS, (b"hi", self.theirs)):
            lost = at(0, make(data), damaged=True)
            for packets in (lost + make(self.ours), make(self.ours) + lost):
                listener = receive(packets)
                self.assertEqual(listener.result, (False, self.ours))
                self.assertIn("is lost", "".join(listener.reports))

    def test_a_late_receiver_gets_the_file_of_a_looping_transmitter_once(self):
        for make in VERSIONS:
            packets = make(self.ours)
            for late in range(1, len(packets)):
                self.check_whole(packets[late:] + packets + packets + packets[:7], MODES[2:])
            self.check_whole(packets + packets + packets[:7], MODES[1:])
            self.check_whole(make(self.theirs)[12:] + packets, MODES[3:])

    def test_a_checksum_lets_damaged_rounds_make_one_file(self):
        packets = packets_of(self.ours, 0)
        self.check_whole(without(packets, 3, 4, 5) + without(packets, 0, 4, 20)
                         + without(packets, 3, 9), MODES[2:])
        self.check_whole(packets[12:] + packets[:12], MODES[2:])
        packets = plain_packets(self.ours)
        rounds = without(packets, 3) + without(packets, 9)
        listener = receive(rounds, to_file=True)
        self.assertEqual(listener.result, (False, self.ours))
        self.assertIn("no checksum", listener.reports[-1])
        self.check_whole(rounds + packets, MODES[2:])

    def test_rounds_of_different_files_are_not_taken_for_one(self):
        edited = self.ours[:24] + bytes(8) + self.ours[32:]
        for make, mode in product(VERSIONS[::2], MODES):
            for packets in (without(make(self.ours), 9) + without(make(edited), 3),
                            make(self.ours)[12:] + make(self.theirs)[:12]):
                succeeded, data = receive(packets, **mode).result
                self.assertTrue(not succeeded or (make != plain_packets and data == self.ours))
        # A file that was heard from its start does not give way to another.
        self.assertEqual(receive(without(plain_packets(self.ours), 18)
                                 + plain_packets(self.theirs), to_file=True, live=True).result,
                         (False, self.ours[:144] + self.ours[152:]))

    def test_a_message_that_is_sent_twice_is_written_twice(self):
        for make, mode in product(VERSIONS, MODES[::2]):
            self.assertEqual(receive(make(b"ok") * 2 + make(b"no") * 2, **mode).result,
                             (True, b"okoknono"))

    def test_the_states_follow_a_transfer(self):
        packets, listener = packets_of(self.ours), Listener(to_file=True, live=True)
        for heard, state in (([b"noise"], State.WAITING), (packets[12:20], State.RECEIVING),
                             (packets[20:22], State.AWAITING_REPAIRS),
                             (packets[22:], State.AWAITING_REPEAT),
                             (at(3, packets_of(self.theirs)), State.AWAITING_REPEAT),
                             (packets[:20], State.RECEIVING), (packets[20:21], State.DONE)):
            self.assertEqual(listener.hear(heard).receiver.state, state)

    def test_silence_is_expected_only_after_a_last_packet(self):
        packets = plain_packets(self.ours)
        for heard, expected in (([], False), (packets[:9], False), (packets[-1:], True),
                                (packets[:9] + packets[-1:], True),
                                (packets[:9] + plain_packets(b"hi"), False)):
            self.assertEqual(Listener(live=True).hear(heard).receiver.may_be_over, expected)

    def test_a_packet_behind_a_gap_is_written_at_once_if_no_repair_can_come(self):
        packets = plain_packets(self.ours)
        self.assertEqual(Listener().hear([packets[0], None, packets[2]]).data,
                         self.ours[:8] + self.ours[16:24])

    def test_only_a_whole_recording_counts_as_a_copy(self):
        for mode in MODES[::2]:
            listener = Listener(**mode)
            for recording in ((b"a", b"b"), (b"a", b"c"), (b"a", b"b"), (b"d",)):
                listener.hear(chain.from_iterable(map(plain_packets, recording)))
                listener.delivery.end_recording()
            self.assertEqual(listener.result, (True, b"abacd"))

    def test_the_middle_of_a_very_long_transfer_is_read(self):
        packets = [transfer.HEADER.pack(transfer.PLAIN, 2**31 + i) + b"%d" % i for i in range(5)]
        self.assertEqual(receive(packets).result, (False, b"1234"))


class Programs(Case):
    def setUp(self):
        super().setUp()
        self.sent = self.random.bytes(500)
        self.modulator = reedmuller.burst_modulator(reedmuller.code(3, 8))

    def bursts(self, packets):
        return [self.modulator.modulate(packet) for packet in packets]

    def run_on(self, parts, status=0, flags="--input air.cf32"):
        np.concatenate(parts).astype(np.complex64).tofile(self.folder / "air.cf32")
        return self.call(f"rm -f out; timeout 100 reedmuller-rx --output out {flags}", status)

    def test_unreadable_bursts_do_not_fail_a_whole_file_but_a_lost_message_does(self):
        def damaged(packet):
            burst = self.modulator.modulate(packet)
            # Negated data symbols make each codeword its complement, which flips its first bit.
            symbol = (np.arange(len(burst)) + 2) // 4 - 5
            return burst * np.where((symbol >= 408) & (symbol % 17 != 16), -1, 1)

        ours = self.bursts(plain_packets(self.sent, 100))
        unknown = reedmuller.burst_modulator(reedmuller.standard_code("tetra")).modulate(b"who?")
        done = self.run_on([unknown, *ours[:2], *self.bursts([b"a beacon"]), *ours[2:],
                            damaged(b"a beacon")])
        self.assertRegex(done.stderr, "skipped 1 packet: 1 not from reedmuller-tx\n"
                         ".* 6 received, .* 2 bursts not read, 500 bytes of data, not verified")
        self.assertEqual((self.folder / "out").read_bytes(), self.sent)
        self.assertIn("a transfer of one packet is lost",
                      self.run_on([*ours, damaged(plain_packets(b"bye")[0])], 1).stderr)

    def test_a_stop_signal_writes_no_packet_twice(self):
        class Interrupted(io.BytesIO):
            def flush(self):
                if self.tell() == 200:
                    signal.raise_signal(signal.SIGINT)

        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        output = Interrupted()
        reception = Reception(output, False, False, Console("rx"), None)
        samples = np.concatenate(self.bursts(packets_of(self.sent, 50, 100)[1:]))
        self.assertFalse(reception.add_all(Channel(Facts(sps=4), None),
                                           [samples, np.zeros(10**5, np.complex64)]))
        reception.close()
        self.assertEqual(output.getvalue(), self.sent)

    def test_test_packets_leave_an_existing_output_file_alone(self):
        done = self.call("reedmuller-tx --test 3 --output air.cf32 && echo precious >out && "
                         "reedmuller-rx --input air.cf32 --output out && cat out")
        self.assertEqual(done.stdout, "precious\n")

    def test_a_closed_standard_stream_fails_only_if_it_is_needed(self):
        self.refused("reedmuller-tx --output air.cf32 <&-", "<stdin>: Bad file descriptor")
        done = self.call("echo hi | reedmuller-tx --output air.cf32 >&- 2>&- && "
                         "reedmuller-rx --input air.cf32 --output out <&- >&- && cat out")
        self.assertEqual(done.stdout, "hi\n")
        self.refused("reedmuller-rx --input air.cf32 >&-", "<stdout>: Bad file descriptor")

    def test_a_second_link_within_the_search_is_left_alone(self):
        ours, theirs = (np.concatenate(self.bursts(plain_packets(data, 100)))
                        for data in (self.sent, self.sent[::-1] * 2))
        both = np.pad(0.5 * theirs * np.exp(0.7j * np.pi * np.arange(len(theirs))), (20000, 0))
        both[:len(ours)] += ours
        done = self.run_on([both], flags="--input air.cf32 --rate 38400 --search 14e3")
        self.assertEqual((self.folder / "out").read_bytes(), self.sent)
        self.assertIn("11 of another transfer", done.stderr)

    def test_a_radio_waits_for_the_next_round_but_not_for_ever(self):
        radio = "--device driver=file,model=b200,path=air.cf32 --frequency 1e8"
        bursts = self.bursts(packets_of(self.sent, 0, 100))
        done = self.run_on([*bursts[3:], np.zeros(10**6), *bursts, *bursts], flags=radio)
        self.assertRegex(done.stderr, "0 missing .* checksum right")
        self.assertEqual((self.folder / "out").read_bytes(), self.sent)
        np.concatenate(bursts[3:]).tofile(self.folder / "air.cf32")
        impatient = ("from gnuradio.reedmuller._programs import link, rx\n"
                     "link.reception.PAUSE_SECONDS = 1\n"
                     "raise SystemExit(rx.main())")
        done = self.call(f"timeout 100 {sys.executable} - --output new {radio}", 1, input=impatient)
        self.assertIn("packets 0 to 2 are missing", done.stderr)
