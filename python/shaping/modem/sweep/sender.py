# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples of a sweep."""

from collections.abc import Iterator

import numpy as np

from ... import _native
from ...arguments import Samples, real
from ..modem import AMPLITUDE, HALF_WIDTH, REDUCED_HALF_WIDTH, sampling
from .plan import Plan

PEAK = 0.9
"""The usual top level of a sweep at equal peaks."""

_INNER_LEVEL = 0.1  # at which the modem clips nothing; the level is set afterwards


class Sender:
    """Iterating gives the samples, frame by frame and once.

    `level` is that of the first step: the RMS, or with `plan.by_peak` the peak.
    """

    def __init__(self, plan: Plan, level: float, sps: float = 2, offset: float = 0.0) -> None:
        self.plan = plan
        self.level = real("peak" if plan.by_peak else "amplitude", level, 1e-6, 1)
        reduces = plan.modes[0].peak_limit_db is not None
        self._modem = _native.ModemTx(
            [mode.codec for mode in (*plan.modes, plan.beacon)],
            plan.beacon.name,
            sampling(sps, offset, REDUCED_HALF_WIDTH if reduces else HALF_WIDTH),
            _INNER_LEVEL,
            _INNER_LEVEL if plan.by_peak else 0,
        )
        for mode in plan.modes:  # which measures its peaks now, and not while samples are due
            self._modem.set_mode(mode.name)
        self.rms = self.level
        """Of the reference mode at the first step, and of every beacon."""
        self._beacon_db = 0.0
        if plan.by_peak:
            self.rms *= 10 ** (-plan.reference.peak_to_average_db / 20)
            self._beacon_db = plan.beacon.peak_to_average_db - plan.reference.peak_to_average_db

    def __iter__(self) -> Iterator[Samples]:
        plan, before = self.plan, self._beacon_db
        for counter in range(plan.length):
            step, turn, mode = plan.place(counter)
            level_db = self._beacon_db if turn is None else plan.level_db(step)
            if level_db != before:  # the last pulses must end at their own level
                yield self._scaled(self._modem.write(True), before)
            self._modem.set_mode(mode.name)
            yield self._scaled(self._modem.frame(plan.note), level_db)
            before = level_db
        yield self._scaled(self._modem.write(True), before)

    def _scaled(self, samples: Samples, level_db: float) -> Samples:
        parts = samples.view(np.float32)
        parts *= self.level / _INNER_LEVEL * 10 ** (level_db / 20)
        if parts.max() > 1 or parts.min() < -1:
            parts.clip(-1, 1, out=parts)
        return samples


def sender_of(
    mode: str,
    span: float,
    step: float,
    frames: int | None,
    amplitude: float | None,
    peak: float | None,
    sps: float,
    offset: float,
) -> Sender:
    """From the arguments of sweep_source()."""
    if amplitude is not None and peak is not None:
        raise ValueError("amplitude and peak both set the level; give only one")
    plan = Plan.of(mode, span, step, frames, by_peak=peak is not None)
    if not plan.by_peak:
        return Sender(plan, AMPLITUDE if amplitude is None else amplitude, sps, offset)
    if amplitude is not None:
        raise ValueError(
            f"{mode} is compared at equal peaks; in place of amplitude give peak, such as {PEAK}"
        )
    return Sender(plan, PEAK if peak is None else peak, sps, offset)
