# SPDX-License-Identifier: GPL-3.0-or-later
"""shaping.measure() as a block."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arguments import flag, integer
from ..link.link import Link
from ..measurement.live.symbols import WAITING, WITH_VARIANCE, SymbolComparison
from ..measurement.measure import RunningMeasurement
from ..measurement.result import Measurement
from ..measurement.waterfall import link_threshold_db
from .two_streams import MAX_DELAY, TwoStreamSink


class meter(TwoStreamSink):
    """Aligns sent symbols on input 0 with received ones on input 1, and measures each window.

    >>> rng = np.random.default_rng(1)
    >>> sent = rng.choice(shaping.Constellation("qam16").points, 20000)
    >>> received = sent + rng.normal(0, 0.1 * sent.std(), (20000, 2)) @ [1, 1j]
    >>> meter, flowgraph = shaping.meter("qam16", window=5000), gr.top_block()
    >>> flowgraph.connect(blocks.vector_source_c(sent), (meter, 0))
    >>> flowgraph.connect(blocks.vector_source_c(received), (meter, 1))
    >>> flowgraph.run()
    >>> print(f"{meter.result().snr_db:.0f} dB")
    17 dB

    constellation, carriers: as for measure(). With a Link, the margin is told too.
    window: symbols for each gain, phase and message.
    max_delay: in symbols, of either sign.
    variances: whether input 2 has each received symbol's noise variance.
    real: whether the symbols are floats.
    wait: for a sent stream with a source of its own, such as a file. It then waits for the received
        one however long that takes; otherwise for a second, once it is far ahead.

    The port `figures` gives a dictionary for each window. Its "error" is empty, or else says why
    there are no figures.
    """

    def __init__(
        self,
        constellation: Any,
        window: int = 20000,
        max_delay: int = 1_000_000,
        carriers: int = 1,
        variances: bool = False,
        real: bool = False,
        wait: bool = False,
    ) -> None:
        self._is_real, variances = flag("real", real), flag("variances", variances)
        running = self._running(constellation, carriers)
        self._comparison = SymbolComparison(
            running,
            integer("window", window, running.least_symbols + running.carriers - 1, 1 << 24),
            integer("max_delay", max_delay, 0, MAX_DELAY),
            variances,
        )
        types = [np.float32 if real else np.complex64] * 2 + [np.float32] * variances
        super().__init__("meter", "figures", types, self._comparison, wait)

    def _running(self, constellation: Any, carriers: int) -> RunningMeasurement:
        running = RunningMeasurement(constellation, carriers=carriers)
        if self._is_real and not running.reference.is_real:
            raise ValueError(
                f"real=True needs real points such as 'pam4', not {running.reference.constellation}"
            )
        if isinstance(constellation, Link):
            link_threshold_db(constellation)  # now, so that it does not hold up the stream
        return running

    def _items_of(self, *inputs: NDArray[Any]) -> NDArray[Any]:
        if len(inputs) == 1:
            return inputs[0]
        joined = np.empty(len(inputs[0]), WITH_VARIANCE)
        joined["symbol"], joined["variance"] = inputs
        return joined

    def set_constellation(self, constellation: Any) -> None:
        """Starts the totals again."""
        carriers = self._comparison.running.carriers
        running = self._running(constellation, carriers)
        if running.carriers != carriers:
            raise ValueError(f"the meter has {carriers} carriers, and cannot change their number")
        integer("window", self._comparison.window, running.least_symbols, 1 << 24)
        with self._pairing.changed:
            self._comparison.running, self._comparison.skipped = running, 0
            self._comparison.latest, self._comparison.problem = None, WAITING

    def latest(self) -> Measurement | None:
        """Of the last window. None while there is a problem()."""
        return self._comparison.latest

    def problem(self) -> str:
        """Why there are no figures now, or else an empty text."""
        return self._comparison.problem

    def result(self) -> Measurement | None:
        """Of all windows since the last reset(); None before the first."""
        try:
            return self._comparison.running.result()
        except ValueError:
            return None

    def skipped(self) -> int:
        """Received symbols that are not in result(), since they matched no sent ones."""
        return self._comparison.skipped

    def reset(self) -> None:
        with self._pairing.changed:
            self._comparison.running.reset()
            self._comparison.skipped = 0

    def widget(self, title: str = "") -> Any:
        """A Qt panel with the figures of the last window, and of all."""
        from .widgets.meter import MeterWidget  # Qt is needed only here

        return MeterWidget(self, title)
