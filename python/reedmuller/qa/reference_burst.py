# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst formats, written from docs/formats.md, apart from the library's modulator."""

import math
import zlib
from fractions import Fraction

import numpy as np
from gnuradio import reedmuller

import reference_codes

RATES = list(dict.fromkeys(Fraction(p, q) for q in range(1, 29) for p in range(1, q + 1)))


def sequence():
    bits = [0x5D39 >> i & 1 for i in reversed(range(15))]
    for _ in range(32767):
        bits.append(bits[-15] ^ bits[-14])
    return 2 * np.array(bits[15:]) - 1


SEQUENCE = sequence()


def header_bits(version, code_id, qpsk, length):
    bits = [int(bit) for bit in f"{version:03b}{code_id:08b}{qpsk:01b}{length:012b}"]
    crc = 0x1FFF
    for bit in bits:
        crc = (crc << 1 ^ (0x1CF5 if crc >> 12 != bit else 0)) & 0x1FFF
    return bits + [int(bit) for bit in f"{crc:013b}"]


def cells(bits, qpsk):
    """Rows of 16 data symbols and a pilot, before scrambling."""
    values = 2.0 * reference_codes.scattered(np.pad(bits, (0, -len(bits) % (16 << qpsk)))) - 1
    data = values.view(complex) / np.sqrt(2) if qpsk else values
    return np.pad(data.reshape(-1, 16), ((0, 0), (0, 1)), constant_values=1).ravel()


def with_crc(packet):
    return np.unpackbits(np.frombuffer(packet + zlib.crc32(packet).to_bytes(4, "little"), "u1"))


def framed(header, coded, qpsk):
    plain = np.concatenate([np.ones(136), cells(reedmuller.code(2, 8).encode(header), False),
                            cells(coded, qpsk)])
    index = np.arange(len(plain))
    return (plain.real * SEQUENCE[index % 32767]
            + 1j * plain.imag * SEQUENCE[(index + 16384) % 32767])


def symbols(code, packet, qpsk=False, header=None):
    """Format 1."""
    bits = with_crc(packet)
    messages = np.pad(bits, (0, -len(bits) % code.k)).reshape(-1, code.k)
    return framed(header or header_bits(1, 16 * code.r + code.m, qpsk, len(packet)),
                  code.encode(messages).ravel(), qpsk)


def words_2(rate, packet):
    words = reference_codes.plan(with_crc(packet), rate)
    if len(words) >= 10:
        size = len(words[0][0])
        words.append((sum(np.pad(bits, (0, size - len(bits))) for bits, _ in words) % 2,
                      words[0][1]))
    return [reference_codes.sized(*word) for word in words]


def symbols_2(rate, packet, qpsk=False):
    """Format 2."""
    burst = framed(header_bits(2, RATES.index(rate), qpsk, len(packet)),
                   np.concatenate(words_2(rate, packet)), qpsk)
    return np.concatenate([burst[:408]] * (2 if rate < Fraction(1, 5) else 0) + [burst])


def checked_packet(bits, rate):
    """The coded bits of a checked packet code, before they are interleaved."""
    mother = 2048 if rate <= Fraction(1, 2) else 1024
    low = rate <= Fraction(1, 3)
    longest = min(541 if low else math.floor(mother * rate), 896, math.floor(4032 * rate))
    count, coded = math.ceil(len(bits) / longest), 8 * math.ceil(Fraction(len(bits), 8) / rate)
    if count >= 10 and count * (1 - rate) >= 4:
        count += low
        messages = np.pad(bits, (0, -len(bits) % (count - 1))).reshape(count - 1, -1)
        words = [(message, coded // count) for message in (*messages, messages.sum(axis=0) % 2)]
    else:
        ends = np.cumsum(reference_codes.shares(len(bits), count))
        words = zip(np.split(bits, ends[:-1]), reference_codes.shares(coded, count))
    sent = np.concatenate([reedmuller.checked_code(len(message), n).encode(message)
                           for message, n in words])
    return np.pad(sent, (0, coded - len(sent)))


def symbols_3(rate, packet, qpsk=False):
    """Format 3."""
    burst = framed(header_bits(3, RATES.index(rate), qpsk, len(packet)),
                   checked_packet(with_crc(packet), rate), qpsk)
    repeated = rate < Fraction(1, 4 if len(packet) >= 1024 else 5)
    return np.concatenate([burst[:408]] * (2 if repeated else 0) + [burst])


def samples(burst_symbols, sps):
    t, alpha = np.arange(-5 * sps, 5 * sps + 1) / sps + 1e-9, 0.35
    pulse = ((np.sin(np.pi * t * (1 - alpha)) + 4 * alpha * t * np.cos(np.pi * t * (1 + alpha)))
             / (np.pi * t * (1 - (4 * alpha * t)**2)))
    pulse *= 0.5 * np.sqrt(sps / np.sum(pulse**2))
    impulses = np.zeros((len(burst_symbols) + 16 + len(burst_symbols) // 4096) * sps, complex)
    impulses[:len(burst_symbols) * sps:sps] = burst_symbols
    return np.convolve(impulses, pulse).astype(np.complex64)
