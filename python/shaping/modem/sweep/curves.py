# SPDX-License-Identifier: GPL-3.0-or-later
"""From counts to a curve for each mode, all against one measure of SNR."""

import math
import statistics
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ... import _native
from ...measurement.error_rates import clopper_pearson
from ..modes import Mode
from .plan import BEACON, Plan
from .tally import Count, Heard
from .waterfall import Waterfall

_ONE_FRAME_ERROR_DB = 0.1  # of an SNR, on a steady path
_NEIGHBOURS = 5


@dataclass(frozen=True)
class Step:
    level_db: float
    snr_db: float
    """Of the reference mode's frames; as a peak SNR, if the modes have equal peaks.

    All modes are drawn against it. So it counts against a mode if an amplifier distorts it more.
    """
    snr_error_db: float | None
    beacon_snr_db: float | None
    """On the same scale."""
    counts: dict[str, Count]

    @property
    def is_clipped(self) -> bool:
        shares = (
            count.clipped / len(count.snrs_db) for count in self.counts.values() if count.snrs_db
        )
        return max(shares) >= _native.HARMFUL_CLIPPING


def on_scale(plan: Plan, mode: Mode, snr_db: float) -> float:
    """A mode's Es/N0 on the scale of Step.snr_db."""
    return snr_db + mode.peak_to_average_db if plan.by_peak else snr_db


def steps_of(sweep: Heard) -> list[Step]:
    """Those whose SNR was measured, from the top."""
    plan, steps = sweep.plan, []
    for index in range(plan.steps):
        counts = {mode.name: sweep.counts.get((index, mode.name), Count()) for mode in plan.modes}
        if (snr := counts[plan.reference.name].snr_db) is None:
            continue
        beacon = sweep.counts.get((index, BEACON), Count()).snr_db
        beacon = None if beacon is None else on_scale(plan, plan.reference, beacon)
        snr, error = on_scale(plan, plan.reference, snr), counts[plan.reference.name].snr_error_db
        steps.append(Step(plan.level_db(index), snr, error, beacon, counts))
    windows = (steps[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1] for at in range(len(steps)))
    return [_steadied(step, window) for step, window in zip(steps, windows, strict=True)]


def _steadied(step: Step, window: list[Step]) -> Step:
    """Reads the SNR off a line through the steps around, if only chance takes them off it.

    One step's own SNR is uncertain enough to be the larger part of the gain's error.
    """
    if len(window) <= _NEIGHBOURS:
        return step
    levels, snrs = np.array([(each.level_db - step.level_db, each.snr_db) for each in window]).T
    slope, snr = np.polyfit(levels, snrs, 1)
    scatter = float(np.std(snrs - slope * levels, ddof=2))
    chance = statistics.median(each.snr_error_db or _ONE_FRAME_ERROR_DB for each in window)
    if scatter > min(2 * chance, _ONE_FRAME_ERROR_DB):  # the path is not steady
        return step
    return replace(step, snr_db=float(snr), snr_error_db=chance / math.sqrt(len(window)))


def top_snr_db(steps: list[Step]) -> float:
    """At the sweep's highest level, even if that was not heard."""
    beacons = [step.beacon_snr_db for step in steps if step.beacon_snr_db is not None]
    return statistics.median(beacons) if beacons else steps[0].snr_db - steps[0].level_db


@dataclass(frozen=True)
class ModeCurve:
    mode: Mode
    steps: list[Step]
    """Those with frames of this mode."""

    @cached_property
    def waterfall(self) -> Waterfall:
        counts = [step.counts[self.mode.name] for step in self.steps]
        errors = [step.snr_error_db for step in self.steps if step.snr_error_db is not None]
        return Waterfall(
            [step.snr_db for step in self.steps],
            [count.frames for count in counts],
            [count.lost for count in counts],
            statistics.median(errors or [_ONE_FRAME_ERROR_DB]),
        )

    def points(self) -> list[dict[str, Any]]:
        return [self._point(step, step.counts[self.mode.name]) for step in self.steps]

    @staticmethod
    def _point(step: Step, count: Count) -> dict[str, Any]:
        low, high = clopper_pearson(count.lost, count.frames)
        return {
            "level_db": step.level_db,
            "snr_db": step.snr_db,
            "own_snr_db": count.snr_db,
            "frames": count.frames,
            "frame_errors": count.lost,
            "fer": count.lost / count.frames,
            "fer_low": low,
            "fer_high": high,
            "gmi": count.gmi,
        }
