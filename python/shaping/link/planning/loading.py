# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives each carrier a class and a power, and picks the code for them all.

One code word decodes while the doubt on all carriers together is below its parity, by a shortfall
that depends on the code. So each carrier picks the class and SNR of least

    power + doubt + shortfall - price * (entropy - parity)

where the power is weighed by a water level. The level is searched for the rate, or for the power
that there is, and the price for a doubt that just suits the code. Uniform loading is the same
search without the shaped classes. The arithmetic is that of exact.py.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...matchers.steered.ladder import Integers
from .carrier_classes import BIT, STEPS_PER_DB, classes, offers, ratios, steps_to
from .loading_codes import CodeChoice, Load

MAX_CARRIERS = 4096
DEEPEST = 80 * STEPS_PER_DB
"""A carrier this far below the best one is dead."""

_PRICES = 0.25, 4.0
_PRICE_STEPS = 6
_WATERFALL_DB = 10.5
"""From half of the frames failing to one in a hundred, times the root of a word's symbols. It is
that of the normal approximation, at a high rate."""
_REACH = 100 * STEPS_PER_DB


@dataclass(frozen=True)
class Choice:
    code: CodeChoice
    classes: Integers
    powers: Integers
    """In steps, but for a constant."""
    load: Load
    payload: int
    """Of a row, in BIT."""
    needed: int
    """The best carrier's SNR at the threshold, in steps, if all had equal power."""


class Search:
    """`gains` are in steps below the best carrier. One of `payload` and `snr` is given: what a row
    must carry, in BIT, or the best carrier's SNR in steps."""

    def __init__(self, gains: Integers, shaped: bool, payload: int | None, snr: int | None) -> None:
        self._gains, self._payload, self._snr = gains, payload, snr
        self._alive = np.flatnonzero(gains > -DEEPEST)
        # No two keys cross an edge at once, so a level moves one carrier at a time.
        self._keys = gains[self._alive] * MAX_CARRIERS - np.arange(len(self._alive))
        self._sorted_keys = np.sort(self._keys)
        self._edges = offers().worths * MAX_CARRIERS
        table = classes()
        self._is_uniform = table.entropies == table.levels * BIT
        self._barred = np.where(self._is_uniform | shaped, 0, np.inf)

    def best(self, codes: Sequence[CodeChoice]) -> Choice | None:
        """`codes` are from the lowest rate. The search ends three past the best."""
        best, misses = None, 0
        for code in reversed(codes):
            own = min(self._choices(code), key=_rank, default=None)
            if own and (best is None or _rank(own) < _rank(best)):
                best, misses = own, 0
            elif best and (misses := misses + 1) == 3:
                break
        return best

    def _choices(self, code: CodeChoice) -> Iterator[Choice]:
        """At the two prices next to the right one."""
        low, high = _PRICES
        ends = {}
        for _ in range(_PRICE_STEPS):
            price = math.sqrt(low * high)
            picks, loads = self._picks(code, price)
            level = self._level(code, loads)
            load = self._load(loads, level)
            is_high = code.needed_parity(load, load.doubt) > code.parity(load.bits)
            low, high = (low, price) if is_high else (price, high)
            ends[is_high] = picks, level, load
        for picks, level, load in ends.values():
            if code.takes(load.bits, load.free_bits) and (
                own := self._judged(code, picks, level, load)
            ):
                yield own

    def _picks(self, code: CodeChoice, price: float) -> tuple[Integers, Integers]:
        """For each worth, the class and its Load."""
        table, offer = classes(), offers()
        parity = code.parity_share * BIT * table.levels
        costs = code.bit_shortfall * table.levels - parity - price * (table.entropies - parity)
        picks = ((costs + self._barred)[:, None] + offer.doubts + offer.powers).argmin(0)
        columns, levels = np.arange(len(picks)), table.levels[picks]
        loads = [
            picks > 0,
            levels,
            np.where(self._is_uniform[picks], levels, 1),
            table.entropies[picks],
            offer.doubts[picks, columns],
            offer.powers[picks, columns].astype(np.int64),
        ]
        return picks, 2 * np.array(loads).T

    def _load(self, loads: Integers, level: int) -> Load:
        below = self._sorted_keys.searchsorted(self._edges - level)
        last = (len(self._keys) - below[-1]) * loads[-1]
        return Load(*((below[1:] - below[:-1]) @ loads[:-1] + last).tolist())

    def _level(self, code: CodeChoice, loads: Integers) -> int:
        """The least that gives the payload, or that takes all the power."""

        def is_enough(level: int) -> bool:
            load = self._load(loads, level)
            if not code.rows(load.bits):
                return load.bits > 0
            if self._payload is not None:
                return load.entropy - code.parity(load.bits) >= self._payload
            used = load.power * float(ratios(level // MAX_CARRIERS - (self._snr or 0)))
            return used >= 2 * BIT * len(self._gains)

        levels = range(int(self._edges[0]), int(self._edges[-1] - self._sorted_keys[0]) + 1)
        first = bisect_left(levels, True, hi=len(levels) - 1, key=is_enough)
        return levels[first]

    def _judged(self, code: CodeChoice, picks: Integers, level: int, load: Load) -> Choice | None:
        columns = self._edges.searchsorted(self._keys + level, "right") - 1
        own = np.zeros(len(self._gains), np.int64)
        own[self._alive] = np.where(columns < 0, 0, picks[columns])
        snrs = np.zeros_like(own)
        snrs[self._alive] = offers().snrs[own[self._alive], columns]
        powers = np.where(own > 0, snrs - self._gains, 0)
        # The best carrier's SNR, at equal power, that gives all carriers these SNRs.
        planned = steps_to(ratios(powers[own > 0]).cumsum()[-1] / len(own))
        most = load.entropy - code.parity(load.bits)
        if most <= 0:
            return None
        symbols = code.word_rows(load.bits) * len(own)
        width = _WATERFALL_DB * (1 + 0.7 * BIT * len(own) / most) / math.sqrt(symbols)
        planned += round(width * STEPS_PER_DB)

        def bearable(snr: int) -> int:
            doubt = 2 * classes().doubt(own, snrs + (snr - planned))
            return load.entropy - code.needed_parity(load, doubt)

        payload = min(most, bearable(self._snr or 0)) if self._payload is None else self._payload
        if not 0 < payload <= most:
            return None
        snr_range = range(planned - _REACH, planned + _REACH)
        first = bisect_left(snr_range, True, key=lambda snr: bearable(snr) >= payload)
        return Choice(code, own, powers, load, payload, snr_range.start + first)


def best_choices(
    gains: Integers, shaped: bool, payload: int | None, snr: int | None, codes: Sequence[CodeChoice]
) -> list[Choice]:
    """Where most carriers have QPSK, shaping gains less than its search may miss. So the best
    uniform choice then follows."""
    found = [best := Search(gains, shaped, payload, snr).best(codes)]
    if shaped and best and 2 * best.load.bits < 3 * best.load.values:
        place = codes.index(best.code)
        found.append(Search(gains, False, payload, snr).best(codes[max(place - 1, 0) : place + 2]))
    return [own for own in found if own]


def _rank(choice: Choice) -> tuple[int, int]:
    return -choice.payload, choice.needed
