# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses a mother for every size, and writes lib/codes/sized_table.inc.

The table is part of a stored format. A new one would be a new family of codes.
"""

import math
from collections.abc import Iterator

from .mothers import FER, Mother, best_possible_db, bridge, good_mothers, race
from .workbench import in_parallel

MAX_K, MAX_M = 1024, 10
# The longest n of each band of lengths.
BANDS = (*range(1, 17), 18, 20, 22, 24, 26, 28, 30, 32, 36, 40, 45, 50, 57, 64, 72, 81, 91, 102,
         114, 128, 152, 180, 214, 235, 256, 304, 362, 430, 470, 512, 608, 724, 860, 940, 1024, 1400,
         2048, 4096)
# A band that holds one of these is tried there, and with more mothers.
COMMON_LENGTHS = (108, 128, 216, 256, 432, 512, 864, 1024)
# The best mother as it is need not be the best when shortened. A trial of every mother at
# (864, 576), where the others were no better than 5G's code, found these. All sizes try them.
WHEN_SHORTENED = (Mother((5, 5), (1, 2), 7), Mother((1, 4, 5), (1, 3, 5), 16))
RATE_STEP = 0.2  # Of ln(k / (n - k)), between the sizes that are tried.
LEAST_GAP_K = 24  # Below it, nearly every size is tried.
KEEP_DB = 0.04  # A mother stays unless the next is this much better, which is mostly noise.

Entry = tuple[Mother, int]  # And its limit: k at most that, or at most n plus that if not above 0.


def sizes_to_try(n: int) -> list[int]:
    """Denser at both ends."""
    most = min(n, MAX_K)
    bridges = [k for m in range(MAX_M + 1) if 3 * n > 1 << m for k in bridge(m)[::2] if k < n]
    return sorted({*bridges, *(max(1, min(most, round(n / (1 + math.exp(-step * RATE_STEP)))))
                               for step in range(-50, 51))})


def candidates(mothers: list[list[Mother]], k: int, n: int) -> Iterator[Mother]:
    """Of each likely length: the least shortened, the least punctured, and one between."""
    fitting = min(max((n - 1).bit_length(), 1), MAX_M)
    longer = (2 if n <= 32 else 1) if k < 0.45 * n or n <= 64 else 0
    for m in range(max(fitting - (2 if k <= 12 else 1), 1), min(fitting + longer, MAX_M) + 1):
        enough = [mother for mother in mothers[m] if mother.k >= k]
        if enough:
            last = min(range(len(enough)), key=lambda i: abs(enough[i].n - enough[i].k + k - n))
            yield from (enough[0], enough[last], enough[last // 2])
            yield next(mother for mother in enough if len(mother.bits) == 1)
            yield from (mother for mother in WHEN_SHORTENED
                        if mother.n == 1 << m and k <= mother.k <= 1.5 * k and n > mother.k)
            if n in COMMON_LENGTHS and m == fitting:
                yield from enough[:last + 3]


def trial_length(shortest: int, longest: int) -> int:
    """Where a band is tried."""
    return next((n for n in COMMON_LENGTHS if shortest <= n <= longest),
                math.ceil(math.sqrt(shortest * longest)))


def choose(mothers: list[list[Mother]], shortest: int, longest: int) -> list[Entry]:
    """The entries of one band, from trials at one length in it."""
    n = trial_length(shortest, longest)
    entries: list[Entry] = []
    sizes, gap_db = sizes_to_try(n), 0.0
    for k, following in zip(sizes, [*sizes[1:], n + 1]):
        holder = [entries[-1][0]] if entries and entries[-1][0].k >= k else []
        field = list(dict.fromkeys([*holder, *candidates(mothers, k, n)]))
        winner, ebn0_db = race([(mother, k, n) for mother in field],
                               best_possible_db(k, n, FER) + gap_db, 60 if n > 256 else 120,
                               KEEP_DB * len(holder))
        gap_db = ebn0_db - best_possible_db(k, n, FER)
        # At a high rate it is the redundancy that must suit a mother, and not k.
        limit = (k + following - 1) // 2
        if winner.k < following:
            limit = winner.k
        elif 2 * k > n and longest <= MAX_K:
            limit -= n
        if winner in holder:
            entries.pop()
        entries.append((winner, limit))
    return fill_gaps(entries, mothers, n)


def fill_gaps(entries: list[Entry], mothers: list[list[Mother]], n: int) -> list[Entry]:
    """Tries each mother that lies between an entry's limit and the next size that was tried."""
    filled, last = entries[:1], entries[0][0]
    for holder, limit in entries[1:]:
        below = filled[-1][1] + n * (filled[-1][1] <= 0)
        tried = next((k for k in sizes_to_try(n) if k > below), 0)
        between = [mother for of_length in mothers for mother in of_length
                   if mother.n in (last.n, holder.n) and mother != holder
                   and max(below, LEAST_GAP_K) < mother.k < min(tried, limit + n * (limit <= 0))]
        for mother in sorted(between, key=lambda mother: mother.k):
            field = [(holder, mother.k, n), (mother, mother.k, n)]
            guess_db = best_possible_db(mother.k, n, FER) + 0.8
            if race(field, guess_db, 45, 2 * KEEP_DB)[0] == mother:
                filled.append((mother, mother.k))
        filled.append((holder, limit))
        last = holder
    return filled


def table() -> str:
    """The text of the file."""
    mothers: list[list[Mother]] = [[], *(good_mothers(m) for m in range(1, MAX_M + 1))]
    bands = list(zip((1, *(n + 1 for n in BANDS)), BANDS))
    chosen = in_parallel(lambda band: choose(mothers, *band), bands[::-1])[::-1]
    return text_of(chosen)


def text_of(chosen: list[list[Entry]]) -> str:
    """The mothers that are used, and then the bands."""
    used = sorted({mother for entries in chosen for mother, _ in entries},
                  key=lambda mother: (mother.n, mother.k))
    lines = ["// SPDX-License-Identifier: GPL-3.0-or-later",
             "// From scripts/calibrate.py sizes. docs/formats.md says how it is read.", "",
             "// The least sum, then the bits and the weight of each block.",
             "constexpr mother_row mothers[] = {"]
    for index, mother in enumerate(used):
        blocks = ", ".join(f"{{ {bits}, {weight} }}"
                           for bits, weight in zip(mother.bits, mother.weights))
        lines.append(f"    {{ {mother.least}, {{ {blocks} }} }}, "
                     f"// {index}: ({mother.n}, {mother.k})")
    lines += ["};", "", "// The longest n, then a mother and its limit in turn.",
              "const std::vector<int16_t> bands[] = {"]
    for longest, entries in zip(BANDS, chosen):
        pairs = [f"{used.index(mother)},{limit}," for mother, limit in entries]
        rows = [" ".join(pairs[i:i + 9]) for i in range(0, len(pairs), 9)]
        lines.append(f"    {{ {longest}, " + "\n      ".join(rows) + " },")
    return "\n".join([*lines, "};", ""])
