# SPDX-License-Identifier: GPL-3.0-or-later
"""What a carrier can send, and how much doubt each choice leaves at an SNR.

A class is a square QAM and an entropy; class 0 sends nothing. Doubt is the sum of H(bit | y) over
the label of I or Q. Powers and SNRs are whole STEPS_PER_DB, so that all machines plan alike.
"""

from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...arguments import Floats
from ...matchers.steered.ladder import Integers

STEPS_PER_DB = 20
BIT = 10000
"""The unit of doubts and entropies."""

_REACH = 400 * STEPS_PER_DB
_ONE_STEP = 1.0115794542598986  # 10 ** (1 / 200)
_GRID = STEPS_PER_DB // 2  # between the table's columns
_LOWEST = -15 * STEPS_PER_DB
_MOST_DOUBT = 8000  # a decoder makes poor use of bits that are weaker still


class Classes(NamedTuple):
    levels: Integers
    """The bits in the label of I or Q."""
    entropies: Integers
    """Of I or Q."""
    doubts: Integers
    """With a column for each half dB."""

    def doubt(self, classes: Integers, snrs: Integers) -> int:
        """In all, of carriers that have these classes and SNRs."""
        last = (self.doubts.shape[1] - 1) * _GRID - 1
        column, part = np.divmod((snrs - _LOWEST).clip(0, last), _GRID)
        low, high = self.doubts[classes, column], self.doubts[classes, column + 1]
        return int((low * (_GRID - part) + high * part).sum()) // _GRID


class Offers(NamedTuple):
    """The SNR that suits each class, with a column for each worth.

    A carrier's worth is the SNR that it gets for the power that one bit less doubt is worth.
    """

    worths: Integers
    snrs: Integers
    doubts: Integers
    powers: Floats
    """In the doubt that they are worth."""


@cache
def classes() -> Classes:
    rows = np.loadtxt(Path(__file__).with_name("loading_doubts.txt"), np.int64)
    rows = np.vstack([np.zeros_like(rows[0]), rows])
    return Classes(rows[:, 0], rows[:, 1] * BIT // 4, rows[:, 2:])


@cache
def offers() -> Offers:
    doubts = classes().doubts
    snrs = _LOWEST + _GRID * np.arange(doubts.shape[1])
    worths = _LOWEST + _GRID * np.arange(len(snrs) + 40)
    powers = BIT * ratios(snrs - worths[:, None])
    allowed = np.where(doubts <= _MOST_DOUBT, doubts, np.inf)
    best = (allowed[:, None] + powers).argmin(2)
    best_powers = powers[np.arange(len(worths)), best]
    best_powers[0] = 0
    return Offers(worths, snrs[best], np.take_along_axis(doubts, best, 1), best_powers)


def ratios(steps: Any) -> Any:
    """Of powers that differ by so many steps."""
    return _ratios()[np.clip(steps, -_REACH, _REACH) + _REACH]


def steps_to(ratio: float) -> int:
    """The least that reach this ratio."""
    return int(_ratios().searchsorted(ratio)) - _REACH


@cache
def _ratios() -> Floats:
    rising = np.full(_REACH, _ONE_STEP).cumprod()
    return np.r_[1 / rising[::-1], 1, rising]
