# SPDX-License-Identifier: GPL-3.0-or-later
"""Counting the frames of sweeps, from what the receiver reports.

Frames that were never found count as lost, if the frames on both sides of them lie as far apart
as they were sent. If not, samples were dropped or put in, which says nothing of the channel. Then
the frames between are left out, with the one before them, which the break may have hit. So are
those of an outage: a run that was not found although its level was high enough.
"""

import contextlib
import importlib
import math
from collections import defaultdict, deque
from dataclasses import dataclass, field

import numpy as np

from ...arguments import Samples
from ...link.constellations.constellation import Constellation
from ...measurement.measure import RunningMeasurement
from ..modem import Frame
from ..modes import Mode
from .plan import BEACON, NOTE_KIND, Plan

_GMI_SYMBOLS = 40_000  # of each mode at each step, which give its GMI to about 0.01 bit
_WAITING_FRAMES = 512
_GAP_SYMBOLS = 260  # the longest silence before a frame, with the delay of peak reduction
_CLOCK_ERROR = 3e-4
_OUTAGE_FRAMES = 4
_RESTART_FRAMES = 32  # a smaller step back is a driver's buffer that came out of order


@dataclass
class Count:
    """Of one mode at one step."""

    frames: int = 0
    lost: int = 0
    snrs_db: list[float] = field(default_factory=list)
    """Of each frame that was found, against the symbols that were sent."""
    clipped: float = 0
    """The sum of those frames' shares of clipped values."""
    gmi: float | None = None

    @property
    def snr_db(self) -> float | None:
        """The mean of the middle half, which a few frames that were disturbed do not move."""
        quarter = len(self.snrs_db) // 4
        middle = sorted(self.snrs_db)[quarter : len(self.snrs_db) - quarter]
        return sum(middle) / len(middle) if middle else None

    @property
    def snr_error_db(self) -> float | None:
        """The standard error of `snr_db`."""
        snrs = self.snrs_db
        return float(np.std(snrs, ddof=1)) / math.sqrt(len(snrs)) if len(snrs) > 1 else None


@dataclass
class Heard:
    """One sweep, or the part of it that was heard."""

    plan: Plan
    first: int
    last: int
    """Counters."""
    counts: dict[tuple[int, str], Count] = field(default_factory=lambda: defaultdict(Count))
    """By step and mode, the beacon's too."""
    left_out: int = 0
    """Frames that fell into breaks in the samples."""
    in_outages: int = 0


class Tally:
    """Takes frames in order, with add() and then finish(). `sweeps` has the counts."""

    def __init__(self) -> None:
        importlib.import_module("scipy.fft")  # for the GMI: now, and not while samples arrive
        self.sweeps: list[Heard] = []
        self.newer = False
        """Whether there was a sweep of a later release."""
        self.others = 0
        """Good frames that belong to no sweep."""
        self.unread_snrs_db: deque[float] = deque(maxlen=100)
        """Of beacons that did not decode."""
        self._sps = 2.0
        self._held: Frame | None = None  # counted once it is known that no break follows it
        self._waiting: deque[Frame] = deque(maxlen=_WAITING_FRAMES)  # for a plan
        self._step = 0
        self._rates: dict[str, RunningMeasurement] = {}  # of that step, by mode

    def add(self, frame: Frame, sps: float) -> None:
        self._sps = sps
        if frame.error not in ("", "undecodable"):
            return
        plan = self._plan_of(frame)
        if plan is None and frame.ok:
            self.newer |= frame.note.startswith(NOTE_KIND)
            self.others += 1
        elif plan is not None and self._held and self._follows(self._held, frame, plan):
            self._go_on(frame)
        elif plan is not None and frame.ok:
            self._start(frame, plan)
        else:
            self._waiting.append(frame)
            if frame.mode == BEACON:
                self.unread_snrs_db.append(frame.snr_db)

    def finish(self) -> None:
        if self._held:
            self._count(self._held.counter, self._held)
            self._held = None

    def end_sample(self) -> float:
        """By when the last sweep must have ended; 0 if it has, and infinity if there is none."""
        if not self._held:
            return math.inf
        plan, frame = self.sweeps[-1].plan, self._held
        if frame.counter == plan.length - 1:
            return 0
        return frame.sample + self._sps * self._longest(plan, frame.counter, plan.length)

    def _plan_of(self, frame: Frame) -> Plan | None:
        """For a frame that did not decode, that of the last one that did."""
        known = self.sweeps[-1].plan if self.sweeps else None
        if not frame.ok or (known and frame.note == known.note):
            return known
        plan = Plan.in_note(frame.note)
        return plan if plan and frame.counter < plan.length else None

    @staticmethod
    def _longest(plan: Plan, first: int, end: int) -> float:
        return plan.symbols(first, end) * (1 + _CLOCK_ERROR) + _GAP_SYMBOLS * (end - first)

    def _follows(self, before: Frame, frame: Frame, plan: Plan) -> bool:
        """Whether both lie in one sweep of this plan, with no break between them."""
        if not before.counter < frame.counter < plan.length:
            return False
        for each in (before, frame):
            if each.mode != plan.place(each.counter)[2].name or (
                each.ok and each.note != plan.note
            ):
                return False
        if before is self._held and plan != self.sweeps[-1].plan:
            return False
        shortest = plan.symbols(before.counter, frame.counter) * (1 - _CLOCK_ERROR) - 8
        distance = (frame.sample - before.sample) / self._sps
        return shortest <= distance <= self._longest(plan, before.counter, frame.counter)

    def _go_on(self, frame: Frame) -> None:
        assert self._held
        if _is_outage(self.sweeps[-1].plan, self._held, frame):
            self.sweeps[-1].in_outages += frame.counter - self._held.counter
        else:
            self._count(self._held.counter, self._held)
            for counter in range(self._held.counter + 1, frame.counter):
                self._count(counter, None)
        self._held, self.sweeps[-1].last = frame, frame.counter
        self._waiting.clear()

    def _start(self, frame: Frame, plan: Plan) -> None:
        """At the first good frame, or the first after a break. It vouches for those before it."""
        chain = deque([frame])
        for earlier in reversed(self._waiting):
            if self._follows(earlier, chain[0], plan):
                chain.appendleft(earlier)
        self._waiting.clear()
        first, sweep = chain.popleft(), self.sweeps[-1] if self.sweeps else None
        if sweep and sweep.plan == plan and first.counter > sweep.last - _RESTART_FRAMES:
            sweep.left_out += max(first.counter - sweep.last, 1)
            sweep.last = first.counter
        else:
            self._begin_step(0)
            self.sweeps.append(Heard(plan, first.counter, first.counter))
        self._held = first
        for later in chain:
            self._go_on(later)

    def _count(self, counter: int, frame: Frame | None) -> None:
        sweep = self.sweeps[-1]
        step, turn, mode = sweep.plan.place(counter)
        if step != self._step:
            self._begin_step(step)
        count = sweep.counts[step, mode.name]
        count.frames += 1
        count.lost += frame is None or not frame.ok
        if frame is None:
            return
        sent = mode.codec.data_symbols(counter, sweep.plan.note)
        count.snrs_db.append(_snr_db(sent, frame.symbols))
        count.clipped += frame.clipped
        stride = max(sweep.plan.frames * len(sent) // _GMI_SYMBOLS, 1)
        if turn is not None and turn % stride == 0:
            if mode.name not in self._rates:
                self._rates[mode.name] = _measurement_of(mode)
            with contextlib.suppress(ValueError):  # a frame too unlike what was sent has no GMI
                self._rates[mode.name].add(sent, frame.symbols)
                count.gmi = self._rates[mode.name].result().gmi

    def _begin_step(self, step: int) -> None:
        self._step = step
        for rates in self._rates.values():
            rates.reset()


def _is_outage(plan: Plan, before: Frame, after: Frame) -> bool:
    """A header is found wherever a beacon decodes, so a waterfall hides no run of frames."""
    missing = range(before.counter + 1, after.counter)
    if len(missing) < _OUTAGE_FRAMES:
        return False

    def level_db(counter: int) -> float:
        step, turn, _ = plan.place(counter)
        return 0 if turn is None else plan.level_db(step)

    top_db = max(each.snr_db - level_db(each.counter) for each in (before, after))
    return top_db + max(map(level_db, missing)) > plan.beacon.threshold_db + 1


def _measurement_of(mode: Mode) -> RunningMeasurement:
    """With the distribution of the mode's row; its link would take seconds to work that out."""
    shares = np.array(mode.distribution) / sum(mode.distribution)
    if quadrant := mode.link.quadrant:
        return RunningMeasurement(Constellation(quadrant), target=np.tile(shares, 4) / 4)
    levels = np.r_[shares[::-1], shares] / 2
    return RunningMeasurement(mode.qam, target=np.outer(levels, levels).ravel())


def _snr_db(sent: Samples, received: Samples) -> float:
    """At the gain that fits best."""
    error = received - sent
    energy = float(np.vdot(sent, sent).real)
    excess = complex(np.vdot(sent, error)) / energy
    noise = float(np.vdot(error, error).real) / energy - abs(excess) ** 2
    if not noise > 1e-10:
        return 100.0 if math.isfinite(noise) else -100.0
    return 10 * math.log10(max(abs(1 + excess) ** 2 / noise, 1e-10))
