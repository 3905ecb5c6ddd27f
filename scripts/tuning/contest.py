# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the best mother, with its check, in each narrow band of rates at each length.

Theory makes a short list, with a few mothers of every build. They then race in rounds, at ever
lower error rates. The winners are measured at 1e-3 and 1e-5, with their check and without it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .bounds import best_possible_db
from .mothers import Mother, all_mothers
from .workbench import Bench, in_parallel

# For each m: about how far above the bound a good code reaches a frame error rate of 1e-5, in dB.
GAP_DB = {6: 0.8, 7: 0.7, 8: 0.6, 9: 0.75, 10: 0.9, 11: 1.15}
HIGH_RATE_GAP_DB = 0.6  # Is added near rate 1, where the bound is an optimist.
LEAST_K, LEAST_REDUNDANCY, MOST_K = 33, 13, 1024
LEAST_RATE = {10: 0.045, 11: 0.16}  # Below it, a shorter mother with repeats does better.
BAND = 0.13  # Of ln(k / (n - k)).
# The check grows until the nearest words make no more errors than this, at the gap above.
NEAR_WORD_ERRORS = 3e-6
CHECK_BITS = range(5, 14)
# Sizes that users ask for most, as k and n. Each has a band of its own, with more entries.
COMMON_SIZES = ((64, 128), (128, 256), (256, 512), (512, 1024), (1024, 2048), (64, 256), (128, 512),
                (256, 1024), (512, 2048), (64, 80), (128, 160), (256, 320), (512, 640))
# Of each round: the error rate, the errors to count, the permutations, and how many go on.
ROUNDS = ((4e-2, 40, 1024, 5), (6e-3, 50, 4096, 2), (1e-3, 50, 8192, 1))
COMMON_FACTOR = 3  # A common size has so many times the entries and the errors.
SIZED_STEP = 0.04  # Of ln(k), between the sized codes that are asked for their mothers.
HOPELESS = 3  # No mother is tried whose pass makes so many times the errors of the easiest.
DB_PER_DOUBLING = 0.025  # What twice the time must gain.
PASSES_OF_OVERHEAD = 3  # Taking a frame in and giving it out take about so many passes.
LOW_SHARE = 0.3  # The weight of the error rate of 1e-5, beside that of 1e-3.
UNCHECKED_DB = 0.06  # What a code must gain to do without a check, which also detects errors.
COMMON_DB = 0.05  # A common size is measured as it is, so a forecast must beat it by this much.


class Entry(NamedTuple):
    """A mother with a check, at a size."""

    mother: Mother
    check_bits: int
    k: int
    n: int

    def whole(self, check_bits: int) -> "Entry":
        """The same mother at its own size."""
        return Entry(self.mother, check_bits, self.mother.k - check_bits, 1 << self.mother.m)

    def usual_gap_db(self) -> float:
        """At 1e-5, for a good code of its length and rate."""
        return GAP_DB[self.mother.m] + HIGH_RATE_GAP_DB * (self.k / self.n)**4

    def mother_snr(self, fer: float, less_db: float = 0) -> float:
        """Where the whole mother, with this check, should have an error rate."""
        whole = self.whole(self.check_bits)
        ebn0_db = best_possible_db(whole.k, whole.n, fer) + whole.usual_gap_db() - less_db
        return float(2 * whole.k / whole.n * 10**(ebn0_db / 10))

    def has_no_floor(self, slack: float = 1) -> bool:
        """Whether its near words are rare enough. Shortening leaves them about as harmful."""
        errors = self.mother.near_word_errors(self.mother_snr(1e-5))
        return bool(errors / 2**self.check_bits <= NEAR_WORD_ERRORS * slack)

    def pass_errors(self) -> float:
        """Of one pass, where the search is hard."""
        return self.mother.pass_errors(self.mother_snr(1e-2, 0.3))

    def gap_db(self, fer: float, errors: int, permutations: int, guess_db: float) -> float:
        """How far above the bound it reaches an error rate, with the price of its time."""
        # The effort is spelt out, so that new presets do not change the result.
        bench = Bench(self.mother.text(self.k, self.n, self.check_bits), permutations=permutations,
                      repetitions=8, acceptance_level=6, discount_exponent=0)
        bound_db = best_possible_db(self.k, self.n, fer)
        for seed in range(6):
            found = bench.count(bound_db + guess_db, errors, round(errors / fer), seed)
            decades = math.log10((found.errors + 0.5) / found.frames / fer)
            guess_db += decades / bench.slope(fer)
            if abs(decades) < (0.6 if fer > 1e-4 else 1.2):
                break
        work = (found.passes + PASSES_OF_OVERHEAD) * (1 << self.mother.m) / self.k
        return guess_db + DB_PER_DOUBLING * math.log2(work)


class Measured(NamedTuple):
    """An entry, and its gaps at 1e-3 and at 1e-5."""

    entry: Entry
    gap_db: float
    low_gap_db: float

    def ebn0_db(self) -> float:
        """What it needs, at a mix of both error rates."""
        _, check_bits, k, n = self.entry
        # With a handful of errors at 1e-5, a gap far below that at 1e-3 is luck.
        low_gap_db = max(self.low_gap_db, self.gap_db)
        high, low = (best_possible_db(k, n, fer) + gap_db
                     for fer, gap_db in ((1e-3, self.gap_db), (1e-5, low_gap_db)))
        return (high + LOW_SHARE * (low - high) + UNCHECKED_DB * (check_bits == 0)
                - COMMON_DB * (check_bits > 0 and (k, n) in COMMON_SIZES))


# A wider trial at this one size found a mother that the short lists miss.
INVITED = (Entry(Mother((6, 2, 3), (3, 5, 7), 30), 12, 512, 2048),)

Winner = tuple[Measured, Measured]  # With its check, and with none.


def common_entries(mother: Mother) -> Iterator[Entry]:
    """The mother at each common size that it fits with little puncturing or repeating."""
    length = 1 << mother.m
    for k, n in COMMON_SIZES:
        spare = min(mother.k - k, n - k - (length - mother.k) + n // 50, CHECK_BITS[-1])
        entry, repeats = Entry(mother, spare, k, n), n - (length - mother.k + k + spare)
        if (length // 2 < n <= length and spare >= 1 and repeats <= n // 100
                and mother.k - k - spare <= length - n + n // 64 and entry.has_no_floor(4)):
            yield entry


def short_list(entries: list[Entry], each: int) -> list[Entry]:
    """The easiest few of each build: the count of the blocks, and the size of the top one."""
    entries = sorted(entries, key=Entry.pass_errors)
    builds: dict[tuple[int, int], list[Entry]] = defaultdict(list)
    for entry in entries:
        if entry.pass_errors() <= HOPELESS * entries[0].pass_errors() + 1:
            builds[len(entry.mother.bits), entry.mother.bits[-1]].append(entry)
    # Small blocks give few permutations, which an easier pass seldom makes up for.
    return [entry for (blocks, _), group in builds.items()
            for entry in group[:each * (1 if blocks == 4 else 2)]]


def sized_entries(m: int) -> list[Entry]:
    """The mothers that sized codes take over a wide range of k. Checked codes must match them."""
    n, found = 1 << m, []
    for step in range(round(math.log(min(n - LEAST_REDUNDANCY, MOST_K) / LEAST_K) / SIZED_STEP)):
        bench = Bench(f"sized,{round(LEAST_K * math.exp(step * SIZED_STEP))},{n}", permutations=1)
        bits, weights = zip(*bench.blocks)
        if bench.mother_n == n:
            found.append(Mother(bits, weights, bench.least))
    choices = [[Entry(mother, bits, mother.k - bits, n) for bits in CHECK_BITS]
               for mother in dict.fromkeys(found)]
    return [next((entry for entry in entries if entry.has_no_floor()), entries[-1])
            for entries in choices]


def bands(m: int) -> list[tuple[list[Entry], int]]:
    """The short lists of one length, each with the factor of its effort."""
    n, plain = 1 << m, []
    by_rate: dict[int, list[Entry]] = defaultdict(list)
    by_size: dict[tuple[int, int], list[Entry]] = defaultdict(list)
    for mother in all_mothers(m):
        # A mother serves for smaller k too, but not once it would be shortened to half.
        entries = [entry for bits in (0, *CHECK_BITS)
                   if max(LEAST_K, LEAST_RATE.get(m, 0) * n) <= (entry := Entry(
                       mother, bits, mother.k - bits, n)).k <= n - LEAST_REDUNDANCY
                   and entry.k - n // 2 < MOST_K]
        if len(mother.bits) == 1 and entries and (m < 10 or mother.k < 100):
            plain.append(entries[0])
        for entry in [entry for entry in entries if entry.check_bits and entry.has_no_floor()][:1]:
            by_rate[round(math.log(entry.k / (n - entry.k)) / BAND)].append(entry)
        for entry in common_entries(mother):
            by_size[entry.k, entry.n].append(entry)
    return [*((short_list(group, COMMON_FACTOR), COMMON_FACTOR) for group in by_size.values()),
            *((short_list(group, 1), 1) for group in by_rate.values()),
            *(([entry], 1) for entry in plain + sized_entries(m)),
            *(([entry], COMMON_FACTOR) for entry in INVITED if entry.mother.m == m)]


def race(band: tuple[list[Entry], int]) -> list[Winner]:
    """The best of a band. A common size has more than one."""
    entries, factor = band
    field = [(entry.usual_gap_db() - 0.1, entry) for entry in entries]
    for fer, errors, permutations, places in ROUNDS:
        field = sorted(((entry.gap_db(fer, errors * (1 + factor) // 2, permutations, gap_db - 0.1),
                         entry) for gap_db, entry in field),
                       key=lambda pair: pair[0])[:places * factor]

    def measured(entry: Entry, gap_db: float) -> Measured:
        # The winner of a round was lucky on average, so it runs again on more frames.
        gap_db = entry.gap_db(9e-4, 30 + 30 * factor, 8192, gap_db - 0.15)
        return Measured(entry, gap_db, entry.gap_db(1e-5, 6 + 3 * factor, 8192, gap_db - 0.15))

    checked = [measured(entry, gap_db) for gap_db, entry in field]
    return [(first, measured(first.entry.whole(0), first.gap_db) if first.entry.check_bits
             else first) for first in checked]


def winners(m: int) -> list[Winner]:
    """Of all the bands of one length."""
    return [winner for field in in_parallel(race, bands(m)) for winner in field]
