# SPDX-License-Identifier: GPL-3.0-or-later
"""Checked, sized and packet codes, written from docs/formats.md, apart from the library."""

import ast
import math
import re
from fractions import Fraction
from functools import cache, reduce

import numpy as np

from support import ROOT


def tables(family):
    text = re.sub("//.*", "", (ROOT / f"lib/codes/{family}_table.inc").read_text())
    return [ast.literal_eval(table.translate(str.maketrans("{}", "[]")))
            for table in re.findall(r"= (\{.*?\});", text, re.S)]


MOTHERS, BANDS = tables("sized")
CHECKED_MOTHERS, = tables("checked")


def split_mix(x):
    x = (x + 1) * 0x9E3779B97F4A7C15 % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return x ^ x >> 31


@cache
def rows_of(index, checked=False):
    least, blocks = CHECKED_MOTHERS[index][3] if checked else MOTHERS[index]
    weights = [weight for bits, weight in blocks for _ in range(bits)]
    return [sum(weight for bit, weight in enumerate(weights) if row >> bit & 1) >= least
            for row in range(2**len(weights))]


def kept_rows(k, n):
    band = next(band for band in BANDS if n <= band[0])
    for index, limit in zip(band[1::2], band[2::2]):
        if k <= (limit if limit > 0 else n + limit) and k <= sum(rows_of(index)):
            return rows_of(index)
    return [True] * 2**max((k - 1).bit_length(), 1)


@cache
def matrix(size):
    return reduce(np.kron, [np.array([[1, 0], [1, 1]], np.uint8)] * (size.bit_length() - 1))


def matched(kept, message, n):
    order = sorted(range(len(kept)), key=lambda place: (not kept[place], split_mix(place)))
    wanted = dict(zip(order, message))
    word = np.zeros(len(kept), np.uint8)
    for row in reversed(range(len(kept))):  # A row changes no position above its own.
        if kept[row] and word[row] != wanted.get(row, 0):
            word ^= matrix(len(kept))[row]
    return np.resize(word[order[:len(message)] + order[sum(kept):]], n)


def sized(message, n):
    return matched(kept_rows(len(message), n), message, n)


def strength(index, k, n):
    """That of a mother of the list, and its check bits."""
    (checked, unchecked, most), kept = CHECKED_MOTHERS[index][:3], rows_of(index, True)
    c, one = min(most, sum(kept) - k), 65536
    if c < 0 or k + c >= n:
        return -1, 0
    tolerance = checked if c == most else (checked * c + unchecked * (most - c)) // most
    positions = len(kept) - sum(kept) + k + c
    sent = min(n, positions)

    def bears(e):
        p = reduce(lambda product, _: product * e // one, range(n // sent), one)
        groups = ((sent - n % sent, p), (n % sent, p * e // one))
        room = tolerance * one // 10 - (positions - sent) * one - sum(x * y for x, y in groups)
        return room >= 0 and room**2 >= 25 * sum(x * y * (one - y) for x, y in groups)

    return reduce(lambda e, bit: e + 2**bit * bears(e + 2**bit), range(15, -1, -1), 0), c


def checked(message, n):
    k = len(message)
    if k < 33 or n - k < 13:
        return sized(message, n)
    index = max(range(len(CHECKED_MOTHERS)), key=lambda index: strength(index, k, n)[0])
    kept, c = rows_of(index, True), strength(index, k, n)[1]
    if len(kept) - sum(kept) + k + c > 4 * n:
        return sized(message, n)
    check = reduce(int.__xor__, (split_mix(i) ^ split_mix((i + 1) % k)
                                 for i in range(k) if message[i]), 0)
    check_bits = [check >> bit & 1 for bit in range(c)]
    return matched(kept, [*message, *check_bits], n)


def shares(total, count):
    return [total // count + (i < total % count) for i in range(count)]


def plan(bits, rate):
    """The messages of a packet of whole bytes, each with its n."""
    good = [size for size in (325, 452, 584, 667, 779, 897) if size <= 1024 * rate]
    longest = min(max([325 if len(bits) <= 325 else 267, *good]), math.floor(4032 * rate))
    count, coded = math.ceil(len(bits) / longest), 8 * math.ceil(Fraction(len(bits), 8) / rate)
    return list(zip(np.split(bits, np.cumsum(shares(len(bits), count))[:-1]), shares(coded, count)))


def scattered(bits):
    stride = next(s for s in range(len(bits) * 382 // 1000, 10**9) if math.gcd(s, len(bits)) == 1)
    return bits[np.arange(len(bits)) * stride % len(bits)]


def packet(data, rate):
    words = [sized(*word) for word in plan(np.unpackbits(np.frombuffer(data, "u1")), rate)]
    return scattered(np.concatenate(words))
