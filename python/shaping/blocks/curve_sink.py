# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against a swept variable, from the messages of Error Counters."""

import math
import numbers
import os
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import pmt
from gnuradio import gr

from ..arguments import choice, integer, real
from ..files import PathLike, write_atomically
from ..measurement.error_rates import Point
from ..measurement.live.sweep import SweptCurve, as_csv, draw

_IN, _NEXT = pmt.intern("in"), pmt.intern("next")
_NEEDED = (
    *("frames", "frame_errors", "bit_errors", "squared_bit_errors", "frame_bits"),
    *("first_frame", "frames_sent", "run", "time"),
)
_MOST_CURVES = 6


class _Input(gr.basic_block):
    """One for each counter, since a block that takes messages ends with its first sender."""

    def __init__(
        self, take: Callable[[Any], None], on_start: Callable[[], None], on_stop: Callable[[], None]
    ) -> None:
        gr.basic_block.__init__(self, "curve", None, None)
        self._take, self._on_start, self._on_stop = take, on_start, on_stop
        self.message_port_register_in(_IN)
        self.message_port_register_out(_NEXT)
        self.set_msg_handler(_IN, self.take)

    def take(self, message: Any) -> None:
        self._take(message)

    def start(self) -> bool:
        self._on_start()
        return True

    def stop(self) -> bool:
        while not self.empty_p(_IN):
            self.take(self.delete_head_nowait(_IN))
        self._on_stop()
        return True


class curve_sink(gr.hier_block2):
    """Collects the `counts` of an error_counter on each of the ports in0, in1, ...

    >>> data = np.random.default_rng(1).integers(0, 256, 1000, np.uint8)
    >>> source, counter = blocks.vector_source_b(data), shaping.error_counter(frame=100)
    >>> curves = shaping.curve_sink(["a wire"], value=12.0)
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, (counter, 0))
    >>> flowgraph.connect(source, (counter, 1))  # put your link in this path
    >>> flowgraph.msg_connect(counter, "counts", curves, "in0")
    >>> flowgraph.run()
    >>> [(point.frames, point.fer) for point in curves.points()["a wire"]]
    [(10, 0.0)]

    labels: one for each curve.
    value: of the swept variable. Call set_value() whenever it changes. Frames that were on their
        way then count for neither value.
    variable: its name, for the axis and the CSV file.
    csv: a file that is written at each change, and when the flowgraph stops.
    steps: values to sweep through, round after round. The port `next` asks for each, as a pair for
        the stock Message Pair to Var, once every curve has `frames` more frames.
    errors: a step at which every curve has so many frame errors is passed over, while others lack
        them.
    """

    def __init__(
        self,
        labels: Sequence[str] = ("link",),
        value: float = 0.0,
        variable: str = "Es/N0 (dB)",
        csv: PathLike = "",
        steps: Iterable[float] = (),
        frames: int = 200,
        errors: int = 100,
    ) -> None:
        nothing = gr.io_signature(0, 0, 0)
        gr.hier_block2.__init__(self, "curve_sink", nothing, nothing)
        self._curves = [SweptCurve(label) for label in checked_labels(labels)]
        if not isinstance(variable, str):
            raise TypeError(f"variable must be a name such as 'Es/N0 (dB)', not {variable!r:.40}")
        if not isinstance(steps, Iterable):
            raise TypeError(f"steps must be a list such as [12, 12.5, 13], not {steps!r:.40}")
        if csv and (Path(csv).is_dir() or not os.access(Path(csv).parent, os.W_OK)):
            raise ValueError(f"csv must name a file in a folder that can be written, not {csv}")
        self.variable, self._csv, self._value = variable, csv, _rounded("value", value)
        self._steps = {_rounded("each of steps", step): step for step in steps}
        self._frames = integer("frames", frames, 1, 1 << 62)
        self._errors = integer("errors", errors, 1, 1 << 62)
        self._lock, self._saving = threading.RLock(), threading.Lock()
        self._has_asked, self._unanswered, self._told = False, 0, set[str]()
        self._inputs = [self._input(index) for index in range(len(self._curves))]
        self.message_port_register_hier_out("next")
        self.msg_connect(self._inputs[0], "next", self, "next")

    def _input(self, index: int) -> _Input:
        own = _Input(lambda message: self._take(index, message), self._started, self._save)
        self.message_port_register_hier_in(f"in{index}")
        self.msg_connect(self, f"in{index}", own, "in")
        return own

    def _started(self) -> None:
        with self._lock:
            self._has_asked = False

    def _take(self, index: int, message: Any) -> None:
        try:
            report = pmt.to_python(message)
            is_valid = all(isinstance(report[name], numbers.Real) for name in _NEEDED)
        except Exception:  # PMT has no one type for what it cannot convert
            is_valid = False
        if not is_valid or not 0 <= report["frame_errors"] <= report["frames"] > 0:
            self._tell("a message was dropped; connect the port counts of an Error Counter")
            return
        with self._lock:
            if self._has_asked:
                self._unanswered += report["frames"]
                if self._unanswered > 100 * self._frames + 10_000:
                    self._tell("the value does not follow; connect next to a Message Pair to Var")
                return
            self._curves[index].add(self._value, report)
            if self._steps:
                self._step_if_due()

    def _step_if_due(self) -> None:
        steps = list(self._steps)
        if self._value in steps:
            if min(curve.frames_since_change for curve in self._curves) < self._frames:
                return
            after = steps.index(self._value) + 1
            steps = (steps[after:] + steps[:after])[:-1]
        if not steps:
            return
        wanted = next((step for step in steps if self._lacks_errors(step)), steps[0])
        for curve in self._curves:
            curve.close_point()
        self._has_asked, self._unanswered = True, 0
        is_whole = isinstance(self._steps[wanted], numbers.Integral)
        value = pmt.from_long(int(wanted)) if is_whole else pmt.from_double(wanted)
        self._inputs[0].message_port_pub(_NEXT, pmt.cons(pmt.intern("value"), value))

    def _lacks_errors(self, value: float) -> bool:
        points = (curve.points.get(value) for curve in self._curves)
        return any(point is None or point.frame_errors < self._errors for point in points)

    def set_value(self, value: float) -> None:
        value = _rounded("value", value)
        with self._lock:
            if value == self._value:
                return
            self._value, self._has_asked = value, False
            for curve in self._curves:
                curve.change()
        self._save()

    def value(self) -> float:
        return self._value

    def points(self) -> dict[str, list[Point]]:
        """For each label, in the order of the values. A point's `snr_db` is the swept value."""
        with self._lock:
            return {curve.label: curve.ordered() for curve in self._curves}

    def reset(self) -> None:
        with self._lock:
            for curve in self._curves:
                curve.close_point()
                curve.points.clear()
                curve.change()

    def save(self, path: PathLike, rate: str = "fer") -> None:
        """CSV, or by the name's ending a plot as .png, .pdf or .svg of "fer" or "ber"."""
        rate = choice("rate", rate, ("fer", "ber"))
        with self._saving:
            if Path(path).suffix.lower() not in (".png", ".pdf", ".svg"):
                write_atomically(path, as_csv(self.points(), self.variable))
                return
            from matplotlib.figure import Figure  # slow to import

            figure = Figure(figsize=(6, 4.4), layout="constrained")
            draw(figure.subplots(), self.points(), self.variable, rate)
            figure.savefig(path, dpi=150)

    def _save(self) -> None:
        if self._csv and any(self.points().values()):
            try:
                self.save(self._csv)
            except OSError as error:
                self._tell(f"{self._csv} was not written: {error.strerror}")

    def _tell(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            print(f"curve_sink: {text}", file=sys.stderr)

    def widget(self, title: str = "", rate: str = "fer") -> Any:
        """A Qt widget with the live curves of "fer" or "ber", and buttons to save and clear."""
        from .widgets.curves import CurveWidget  # Qt is needed only here

        return CurveWidget(self, title, choice("rate", rate, ("fer", "ber")))


def _rounded(name: str, value: Any) -> float:
    """A slider's steps add up to values that differ in their last digits."""
    number = real(name, value, -1e300, 1e300)
    return 0.0 if math.isclose(number, 0, abs_tol=1e-14) else float(f"{number:.10g}")


def checked_labels(labels: Any) -> list[str]:
    wanted = f"labels must be 1 to {_MOST_CURVES} different texts, such as ['shaped', 'uniform']"
    if not isinstance(labels, (list, tuple)) or not all(isinstance(own, str) for own in labels):
        raise TypeError(f"{wanted}, not {labels!r:.40}")
    if not 1 <= len(set(labels)) == len(labels) <= _MOST_CURVES:
        raise ValueError(f"{wanted}, not {labels!r:.60}")
    return list(labels)
