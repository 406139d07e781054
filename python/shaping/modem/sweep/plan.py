# SPDX-License-Identifier: GPL-3.0-or-later
"""Which frame of a sweep has which mode and level. docs/definitions/formats.md defines it."""

import itertools
import struct
from dataclasses import dataclass
from functools import cached_property

from ...arguments import integer, real
from ..modes import DEFAULT_MODE, Mode, mode_named, modes

SPAN_DB, STEP_DB = 8.0, 0.1
BEACON = "qpsk-1.2-short"
LEAD = 32
"""Beacons before the first step's own, while the radios settle."""

NOTE_KIND = b"W"
_VERSION = 1
_NOTE = struct.Struct(">cBB?HHH")
_MOST_FRAMES = 1 << 16  # that a header's counter tells apart

# By default each mode gets this much at each level, as long as the whole stays within 25 s at
# 5 Msymbol/s.
_USUAL_FRAMES, _USUAL_SYMBOLS, _MOST_SYMBOLS = 40, 440_000, 125_000_000


def compared(name: str) -> tuple[Mode, ...]:
    """A shaped mode, its uniform twin, and for a -peak mode that twin without peak reduction."""
    known = modes()
    if not isinstance(name, str) or f"{name}-uniform" not in known:
        shaped = ", ".join(each for each in known if f"{each}-uniform" in known)
        raise ValueError(
            f"mode must be a shaped one with a uniform twin: {shaped}; not {name!r:.40}"
        )
    names = (name, f"{name}-uniform", f"{name.removesuffix('-peak')}-uniform")
    return tuple(known[each] for each in dict.fromkeys(names))


@dataclass(frozen=True)
class Plan:
    """Each step is a beacon, and then `frames` turns of the modes. One more beacon ends the sweep.

    A frame's place in the sweep is the counter in its header.
    """

    mode: str
    by_peak: bool
    """Whether the modes have equal peaks, and not equal mean power."""
    steps: int
    step_db: float
    frames: int

    @classmethod
    def of(
        cls,
        mode: str = DEFAULT_MODE,
        span: float = SPAN_DB,
        step: float = STEP_DB,
        frames: int | None = None,
        by_peak: bool = False,
    ) -> "Plan":
        """The step is adjusted to divide the span."""
        turn = compared(mode)
        span = real("span, in dB,", span, 0.5, 60)
        intervals = round(span / real("step, in dB,", step, 0.01, min(span, 10)))
        steps = intervals + 1
        most = ((_MOST_FRAMES - LEAD - 1) // steps - 1) // len(turn)
        if frames is None:
            room = _MOST_SYMBOLS // steps - mode_named(BEACON).frame_symbols
            fitting = room // sum(each.frame_symbols for each in turn)
            usual = max(_USUAL_FRAMES, _USUAL_SYMBOLS // turn[0].frame_symbols)
            frames = max(min(usual, fitting, most), 1)
        frames = integer(f"frames, with {steps} steps,", frames, 1, most)
        by_peak = by_peak or turn[0].peak_limit_db is not None
        return cls(mode, by_peak, steps, round(span / intervals, 3), frames)

    @classmethod
    def in_note(cls, note: bytes) -> "Plan | None":
        """None unless it is the note of a sweep that this release knows."""
        if len(note) != _NOTE.size:
            return None
        kind, version, mode_id, by_peak, steps, millidecibels, frames = _NOTE.unpack(note)
        name = next((name for name, mode in modes().items() if mode.id == mode_id), "")
        if (kind, version) != (NOTE_KIND, _VERSION) or f"{name}-uniform" not in modes():
            return None
        plan = cls(name, by_peak, steps, millidecibels / 1000, frames)
        return plan if steps and frames and plan.length <= _MOST_FRAMES else None

    @cached_property
    def note(self) -> bytes:
        """What every frame holds, so that any one that decodes tells all."""
        fields = (self.by_peak, self.steps, round(1000 * self.step_db), self.frames)
        return _NOTE.pack(NOTE_KIND, _VERSION, self.modes[0].id, *fields)

    @cached_property
    def modes(self) -> tuple[Mode, ...]:
        return compared(self.mode)

    @cached_property
    def beacon(self) -> Mode:
        return mode_named(BEACON)

    @property
    def reference(self) -> Mode:
        """Plain uniform QAM. The SNR of its frames is that of their step."""
        return self.modes[-1]

    @property
    def span_db(self) -> float:
        return -self.level_db(self.steps - 1)

    @property
    def step_length(self) -> int:
        """In frames."""
        return 1 + self.frames * len(self.modes)

    @property
    def length(self) -> int:
        """In frames."""
        return LEAD + self.steps * self.step_length + 1

    def level_db(self, step: int) -> float:
        return round(-step * self.step_db, 3)

    def place(self, counter: int) -> tuple[int, int | None, Mode]:
        """A frame's step, its turn there, and its mode. A beacon has no turn."""
        step, within = divmod(max(counter - LEAD, 0), self.step_length)
        if not within:
            return step, None, self.beacon
        turn, position = divmod(within - 1, len(self.modes))
        return step, turn, self.modes[position]

    def symbols(self, first: int = 0, end: int | None = None) -> int:
        """Of the frames with these counters, without the short silences between bursts."""
        return self._starts[self.length if end is None else end] - self._starts[first]

    @cached_property
    def _starts(self) -> list[int]:
        beacon = [self.beacon.frame_symbols]
        step = beacon + [mode.frame_symbols for mode in self.modes] * self.frames
        return [0, *itertools.accumulate(beacon * LEAD + step * self.steps + beacon)]
