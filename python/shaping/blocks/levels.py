# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks that surround a matcher: uncoded modulation, detection, and a monitor."""

from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..arguments import Floats, choice, frozen, real
from ..link.constellations.constellation import Constellation
from ..matchers.design import Design, require_design

MODULATIONS = ("ook", "ask", "qam")


def _kind(modulation: str) -> tuple[bool, bool]:
    """Whether levels have signs, and whether samples are complex."""
    return choice("modulation", modulation, MODULATIONS) != "ook", modulation == "qam"


def own_levels(design: Design, points: Constellation) -> list[float]:
    """The points as the levels of the design's symbols."""
    values = points.points
    if values.imag.any() or not (np.diff(values.real) > 0).all():
        raise ValueError(
            "modulation's points must be real and rise, as [0, 1, 2.2] does. For others, give "
            "shaping.constellation(design, points) to the stock Constellation Encoder and Decoder"
        )
    if len(values) != require_design(design).alphabet:
        raise ValueError(
            f"modulation must have a point for each of the {design.alphabet} symbols, "
            f"not {len(values)}"
        )
    return values.real.tolist()


def _named(design: Design, modulation: str | Constellation) -> tuple[list[float], str]:
    if isinstance(modulation, Constellation):
        own_levels(design, modulation)  # which checks its size
    return require_design(design).distribution.tolist(), design.fingerprint


def _arguments(design: Design, modulation: str | Constellation) -> tuple[Any, ...]:
    """For the constructor of a C++ block."""
    if isinstance(modulation, Constellation):
        return (own_levels(design, modulation),)
    return [0], *_kind(modulation)


def levels(design: Design, modulation: str) -> Floats:
    """Each symbol's level, scaled so that the shaped signal has unit mean power."""
    distribution = require_design(design).distribution.tolist()
    return np.array(_native.shaped_levels(distribution, *_kind(modulation)))


class mapper(_native.level_mapper):
    """Symbols to samples of unit mean power.

    "ook" gives the float levels 0, 1, 2, ... and "ask" gives +-1, +-3, ...; "qam" puts two ASK
    levels in a complex sample. Signs come from the optional second input, 1 meaning negative,
    or else are pseudo-random. A Constellation of rising real points gives those as float levels.

    >>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
    >>> source, sink = blocks.vector_source_b([0, 1, 0]), blocks.vector_sink_f()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, shaping.mapper(design, "ook"), sink)
    >>> flowgraph.run()
    >>> [round(level, 1) for level in sink.data()]
    [0.0, 2.2, 0.0]
    """

    def __init__(self, design: Design, modulation: str | Constellation = "ook") -> None:
        super().__init__(*_arguments(design, modulation))
        self._modulation = modulation
        self.set_design(design)

    def set_design(self, design: Design) -> None:
        """Switches where the matcher does."""
        self.set_distribution(*_named(design, self._modulation))


class detector(_native.level_detector):
    """The mapper's samples, with noise, to symbols; the optional second output gets the signs.

    >>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
    >>> source, sink = blocks.vector_source_f([0.3, 1.9, -0.2]), blocks.vector_sink_b()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, shaping.detector(design, "ook"), sink)
    >>> flowgraph.run()
    >>> list(sink.data())
    [0, 1, 0]

    Given the noise variance of a sample, decisions favour the more probable symbols.
    """

    def __init__(
        self, design: Design, modulation: str | Constellation = "ook", noise_variance: float = 0.0
    ) -> None:
        super().__init__(*_arguments(design, modulation))
        self._modulation = modulation
        self.set_design(design)
        self.set_noise_variance(noise_variance)

    def set_design(self, design: Design) -> None:
        """Switches where the matcher does."""
        self.set_distribution(*_named(design, self._modulation))

    def set_noise_variance(self, value: float) -> None:
        super().set_noise_variance(real("noise_variance", value, 0, 1e9))


class monitor(gr.hier_block2):
    """A sink that measures the distribution of symbols, to compare with a design's target.

    >>> design = shaping.B2B([0.8, 0.2], n=1024, overflow="steer")
    >>> monitor, flowgraph = shaping.monitor(design), gr.top_block()
    >>> flowgraph.connect(blocks.vector_source_b([0, 0, 0, 1]), monitor)
    >>> flowgraph.run()
    >>> print(monitor.measured(), monitor.target())
    [0.75 0.25] [0.8 0.2]
    """

    def __init__(self, design: Design) -> None:
        gr.hier_block2.__init__(self, "monitor", gr.io_signature(1, 1, 1), gr.io_signature(0, 0, 0))
        self._design = require_design(design)
        self._counter = _native.symbol_counter()
        self._start = np.zeros(256, np.int64)
        self.connect(self, self._counter)

    def _counts(self) -> Any:
        return np.array(self._counter.counts()) - self._start

    def set_design(self, design: Design) -> None:
        """Starts counting again."""
        self._design = require_design(design)
        self.reset()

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
        from .widgets.monitor import MonitorWidget  # Qt is needed only here

        return MonitorWidget(self, title)
