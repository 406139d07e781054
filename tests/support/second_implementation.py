# SPDX-License-Identifier: GPL-3.0-or-later
"""Slow encoders that follow docs/definitions/mapping.md, sharing no code with the module."""

import bisect
import collections
import itertools
import math
from fractions import Fraction
from functools import cache


def encode(text, bits):
    kind, *lines = text.splitlines()
    t = {line.split()[0]: [int(x) for x in line.split()[1:]] for line in lines}
    (m,), (n,), (seed,) = t["m"], t["n"], t["seed"]
    bits = "".join(map(str, bits))
    if t["scramble"] == [1]:
        sequence = "".join(f"{mix(seed, i):064b}" for i in range(m // 64 + 1))
        bits = "".join(str(int(a != b)) for a, b in zip(bits, sequence, strict=False))
    kinds = {"b2b": b2b, "steered": steered, "shells": shells, "ccdm": ccdm, "ess": ess}
    return kinds[kind](t, bits, n)


def mix(seed, i):
    z = (seed + (i + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
    return z ^ z >> 31


def tree_code(lengths):
    words, start = [], Fraction(0)
    for length in lengths:
        words.append([int(digit) for digit in f"{int(start * 2**length):0{length}b}"])
        start += Fraction(1, 2**length)
    return words.__getitem__


def counted_code(costs, window, width):
    counts = [0] + [1] * window
    while counts[-1] < 2**width:
        counts.append(sum(counts[-cost] for cost in costs if cost < len(counts)))

    def word(index):
        ranks, budget = [], len(counts) - 1
        while budget > window:
            rank = 0
            while index >= counts[budget - costs[rank]]:
                index -= counts[budget - costs[rank]]
                rank += 1
            ranks.append(rank)
            budget -= costs[rank]
        return ranks

    return word


def tail(bits, base):
    holds = {g: (base**g).bit_length() - 1 for g in range(1, 63) if base**g <= 2**62}
    size = holds[max(holds, key=lambda g: (Fraction(holds[g], g), g))]
    ranks = []
    for start in range(0, len(bits), size):
        group = bits[start : start + size]
        digits = min(g for g in holds if holds[g] >= len(group))
        ranks += [int(group, 2) // base**place % base for place in reversed(range(digits))]
    return ranks


@cache
def ring(counts, seed):
    symbols = [symbol for symbol, count in enumerate(counts) for _ in range(count)]
    for i in range(65535, 0, -1):
        other = mix(seed + 2**32, i) % (i + 1)
        symbols[i], symbols[other] = symbols[other], symbols[i]
    return symbols


def b2b(t, bits, n):
    (base,), ranks, rest = t["tail_base"], [], bits
    for width in t["widths"]:
        if "lengths" in t:
            word, longest = tree_code(t["lengths"]), max(t["lengths"])
        else:
            word = counted_code(t["costs"], t["window"][0], width)
            longest = len(word(0))
        while len(rest) >= width:
            if base and len(ranks) + longest + len(tail(rest[width:], base)) > n:
                break
            ranks, rest = ranks + word(int(rest[:width], 2)), rest[width:]
    symbols = [t["order"][rank] for rank in ranks + (tail(rest, base) if base else [])]

    filled = bits + "0" * (-len(bits) % 64)
    data = int(filled, 2).to_bytes(len(filled) // 8, "big")
    total = sum(int.from_bytes(data[i : i + 8], "little") for i in range(0, len(data), 8))
    start, padding = mix(total % 2**64, 0), ring(tuple(t["padding"]), t["seed"][0])
    return (symbols + [padding[(start + i) % 65536] for i in range(n - len(symbols))])[:n]


def steered(t, bits, n):
    m, size, (capacity,) = len(bits), len(t["order"]), t["capacity"]
    lanes = min(max(n // 5400, 1), 4)
    if -(-m // lanes) * 2**32 > n // lanes * capacity:
        lanes = 1
    lengths = [n // lanes] * (lanes - 1) + [n // lanes + n % lanes]
    g = 8 // math.ceil(math.log2(t["alphabet"][0]))
    longest = max(length for length in range(63) if size**length <= 2**62)
    count = -(-max(lengths[-1] - longest, 0) // g)
    parts = [bits[m * i // lanes : m * (i + 1) // lanes] for i in range(lanes)]
    return [s for part, n in zip(parts, lengths, strict=True) for s in lane(t, part, n, g, count)]


def lane(t, bits, n, g, count):
    words, symbols = list(itertools.product(sorted(t["order"]), repeat=g)), []
    width, unread = 2**62, len(bits) - 62
    point = Fraction(int(bits, 2)) / Fraction(2) ** unread
    while count:
        stretch, left = 2 ** int(math.log2(max(count // 8, 1))), n - len(symbols)
        information = (unread + 61) * 2**32 + width // 2**30
        needed = information + 2**29 - (left - stretch * g) * t["capacity"][0]
        nearest = sum(value <= (information + 2**32) // left for value in t["thresholds"])
        safe = [
            c for c, least in enumerate(t["least"]) if c >= nearest and stretch * least >= needed
        ]
        code = 0 if information <= 0 else safe[0] if safe else None
        if code is not None:
            edges = [0, *itertools.accumulate(t["slots"][code * len(words) :][: len(words)])]
        for done in range(1, stretch + 1):
            if code is None:
                part = -(-width // len(words))
                starts = [min(i * part, width) for i in range(len(words) + 1)]
            else:
                starts = [width // 8192 * edge if edge < 8192 else width for edge in edges]
            word = bisect.bisect_right(starts, math.floor(point)) - 1
            point, width = point - starts[word], starts[word + 1] - starts[word]
            symbols += words[word]
            if code is None or done % 4 == 0 or done == stretch:
                shift = 63 - width.bit_length()
                point, width, unread = point * 2**shift, width << shift, unread - shift
        count -= stretch
    ranks = ranked(tuple(t["costs"]), n - len(symbols), int(point * Fraction(2) ** unread))
    return symbols + [t["order"][rank] for rank in ranks]


@cache
def sequences(costs, length):
    """How many have each summed cost."""
    found = collections.Counter({0: length == 0})
    for rest, count in sequences(costs, length - 1).items() if length else ():
        for cost in costs:
            found[rest + cost] += count
    return found


def ranked(costs, length, index):
    total, ranks = 0, []
    while index >= sequences(costs, length)[total]:
        index, total = index - sequences(costs, length)[total], total + 1
    for left in reversed(range(length)):
        rank = 0
        while index >= (count := sequences(costs, left)[total - costs[rank]]):
            index, rank = index - count, rank + 1
        ranks.append(rank)
        total -= costs[rank]
    return ranks


def shells(t, bits, n):
    index, (rare,), (common,), symbols = int(bits, 2), t["fewest"], t["common"], []
    while index >= math.comb(n, rare):
        index, rare = index - math.comb(n, rare), rare + 1
    for left in reversed(range(n)):
        symbols.append(common ^ (index >= math.comb(left, rare)))
        if symbols[-1] != common:
            index, rare = index - math.comb(left, rare), rare - 1
    return symbols


def ccdm(t, bits, n):
    left, width, symbols = list(t["composition"]), 2**62, []
    point = Fraction(int(bits, 2) * width, 2 ** len(bits))
    for count in range(n, 0, -1):
        unit = -(-width // count)
        symbol = next(a for a in range(len(left)) if point < unit * sum(left[: a + 1]))
        low = unit * sum(left[:symbol])
        point, width = point - low, min(low + unit * left[symbol], width) - low
        while width < 2**62:
            point, width = 2 * point, 2 * width
        left[symbol] -= 1
        symbols.append(symbol)
    return symbols


def ess(t, bits, n):
    costs = [a * (a + 1) // 2 for a in range(t["alphabet"][0])]
    index, (budget,), symbols = int(bits, 2), t["levels"], []
    counts = [[1] * (budget + 1)]
    while len(counts) < n:
        counts.append([sum(counts[-1][b - c] for c in costs if c <= b) for b in range(budget + 1)])
    for row in reversed(counts):
        symbol = 0
        while index >= row[budget - costs[symbol]]:
            index, symbol = index - row[budget - costs[symbol]], symbol + 1
        budget -= costs[symbol]
        symbols.append(symbol)
    return symbols
