# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that surround a matcher: uncoded modulation, detection, and a monitor."""

import math
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..arguments import Floats, choice, frozen, real
from ..matchers.design import Design, require_design

MODULATIONS = ("ook", "ask", "qam")


def levels(design: Design, modulation: str) -> Floats:
    """Each symbol's level, scaled so that the shaped signal has unit mean power."""
    steps = np.arange(require_design(design).alphabet)
    raw = steps if choice("modulation", modulation, MODULATIONS) == "ook" else 2 * steps + 1
    power = float(design.distribution @ raw**2) * (2 if modulation == "qam" else 1)
    return raw / math.sqrt(power)


def mapper(design: Design, modulation: str = "ook") -> _native.level_mapper:
    """Symbols to samples of unit mean power.

    "ook" gives the float levels 0, 1, 2, ... and "ask" gives +-1, +-3, ...; "qam" puts two ASK
    levels in a complex sample. Signs come from the optional second input, 1 meaning negative,
    or else are pseudo-random.
    """
    values = levels(design, modulation).tolist()
    return _native.level_mapper(values, modulation != "ook", modulation == "qam")


def detector(
    design: Design, modulation: str = "ook", noise_variance: float = 0.0
) -> _native.level_detector:
    """The mapper's samples, with noise, to symbols; the optional second output gets the signs.

    Given the noise variance of a sample, decisions favour the more probable symbols.
    """
    values = levels(design, modulation)
    variance = real("noise_variance", noise_variance, 0, 1e9) / (2 if modulation == "qam" else 1)
    # Symbol a scores slope * y + offset. It beats every lower one from its threshold on.
    offsets = variance * np.log(design.distribution.clip(1e-300)) - values**2 / 2
    offsets[design.distribution == 0] = -1e30

    def crossing(low: int, high: int) -> float:
        return (offsets[low] - offsets[high]) / (values[high] - values[low])

    thresholds = [
        min(max(crossing(low, high) for low in range(step)) for high in range(step, len(values)))
        for step in range(1, len(values))
    ]
    return _native.level_detector(thresholds, modulation != "ook", modulation == "qam")


class monitor(gr.hier_block2):
    """A sink that measures the distribution of symbols, to compare with a design's target."""

    def __init__(self, design: Design) -> None:
        gr.hier_block2.__init__(self, "monitor", gr.io_signature(1, 1, 1), gr.io_signature(0, 0, 0))
        self._design = require_design(design)
        self._counter = _native.symbol_counter()
        self._start = np.zeros(256, np.int64)
        self.connect(self, self._counter)

    def _counts(self) -> Any:
        return np.array(self._counter.counts()) - self._start

    def target(self) -> Floats:
        return self._design.target

    def symbols(self) -> int:
        """How many symbols were seen."""
        return int(self._counts().sum())

    def measured(self) -> Floats:
        """Their frequencies. They sum to less than 1 if some lie outside the alphabet."""
        counts = self._counts()
        return frozen(counts[: self._design.alphabet] / max(counts.sum(), 1))

    def reset(self) -> None:
        self._start = np.array(self._counter.counts())

    def widget(self, title: str = "") -> Any:
        """A Qt widget with live bars of the measured and the target distribution."""
        from .monitor_widget import MonitorWidget  # Qt is needed only here

        return MonitorWidget(self, title)
