# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep found: as figures, as text and as a plot."""

import math
from collections import Counter
from typing import Any

from ...files import PathLike
from . import diagnosis
from .curves import ModeCurve, steps_of
from .plan import Plan
from .tally import Heard, Tally
from .waterfall import FER, Estimate


class SweepResult:
    """What sweep_sink's result() gives. Printing it gives the report.

    >>> result = sink.result()
    >>> print(result.problem or result.gain.value)
    >>> result.plot("sweep.pdf")

    gain: of shaping, in dB, with `value`, `low` and `high`; None if it was not found.
    reduction_gain: the same of peak reduction, for a -peak mode.
    problem: why a gain is missing, and the cure; otherwise empty.
    move_db: by how much to raise the level then; negative to lower it, None if that is no cure.
    warnings: reasons to doubt the gains.
    """

    def __init__(self, tally: Tally, mode: str | None = None, no_signal: str = "") -> None:
        self.plan: Plan | None = None
        self.curves: list[ModeCurve] = []
        self.gain: Estimate | None = None
        self.reduction_gain: Estimate | None = None
        self.problem, self.warnings = "", list[str]()
        self.move_db: float | None = None
        self._sweeps = self._pick([sweep for sweep in tally.sweeps if _is_usable(sweep)], mode)
        if not self._sweeps:
            cause, self.move_db = diagnosis.why_no_sweep(tally)
            self.problem = self.problem or cause or no_signal or "no signal was found"
            return
        self.plan = plan = self._sweeps[-1].plan
        steps = [step for sweep in self._sweeps for step in steps_of(sweep)]
        self.curves = [
            ModeCurve(each, [step for step in steps if step.counts[each.name].frames])
            for each in plan.modes
        ]
        self.gain = _gain(*self.curves[:2])
        if len(self.curves) > 2:
            self.reduction_gain = _gain(*self.curves[1:])
        latest = steps_of(self._sweeps[-1])
        if not all(curve.waterfall.is_found for curve in self.curves):
            self.problem, self.move_db = diagnosis.why_missed(plan, latest, self.curves)
        for sweep in self._sweeps:
            found = diagnosis.warnings_of(sweep.plan, steps_of(sweep), self.curves)
            self.warnings += [each for each in found if each not in self.warnings]
        if left_out := sum(sweep.left_out for sweep in self._sweeps):
            self.warnings.append(
                f"{left_out} frames fell into breaks in the samples, and do not count"
            )
        if gone := sum(sweep.in_outages for sweep in self._sweeps):
            self.warnings.append(
                f"the signal was gone for {gone} frames, which do not count; check the cable, and "
                "look for interference"
            )

    def _pick(self, sweeps: list[Heard], mode: str | None) -> list[Heard]:
        """All of one kind: the one asked for, or that with the most frames."""
        frames: Counter[tuple[str, bool]] = Counter()
        for sweep in sweeps:
            frames[sweep.plan.mode, sweep.plan.by_peak] += sweep.last - sweep.first
        kind = next((kind for kind, _ in frames.most_common() if mode in (None, kind[0])), None)
        others = ", ".join(
            f"{name} at equal peaks" if by_peak else name
            for name, by_peak in frames
            if (name, by_peak) != kind
        )
        if others and not kind:
            self.problem = f"no sweep of {mode} was heard, only of {others}"
        elif others:
            self.warnings.append(f"a sweep of {others} was heard too; name its mode to see it")
        return [sweep for sweep in sweeps if (sweep.plan.mode, sweep.plan.by_peak) == kind]

    @property
    def axis(self) -> str:
        return "peak SNR" if self.plan and self.plan.by_peak else "SNR"

    def figures(self) -> dict[str, Any]:
        """What 'gr_shaping sweep receive --json' prints."""
        plan, latest = self.plan, steps_of(self._sweeps[-1]) if self._sweeps else []
        return {
            "mode": plan and plan.mode,
            "limit": plan and ("peak" if plan.by_peak else "mean"),
            "fer": FER,
            **_named("gain", self.gain),
            **_named("reduction_gain", self.reduction_gain),
            "problem": self.problem or None,
            "move_db": self.move_db,
            "warnings": self.warnings,
            "own_noise_share": plan and diagnosis.own_noise_share(plan, latest),
            "drift_db": diagnosis.drift_db(latest),
            "sweeps": len(self._sweeps),
            "frames_left_out": sum(sweep.left_out for sweep in self._sweeps),
            "curves": [
                {"mode": curve.mode.name, **_named("threshold", _threshold(curve))}
                | {"points": curve.points()}
                for curve in self.curves
            ],
        }

    def lines(self) -> list[str]:
        """The range of SNR, and the thresholds and gains that were found."""
        if not self.curves:
            return []
        snrs = [step.snr_db for step in self.curves[-1].steps]
        together = f", in {len(self._sweeps)} sweeps" if self._sweeps[1:] else ""
        lines = [f"the {self.axis} went from {max(snrs):.1f} to {min(snrs):.1f} dB{together}"]
        for curve in self.curves:
            frames = sum(step.counts[curve.mode.name].frames for step in curve.steps)
            found = _threshold(curve)
            where = (
                f"FER {FER:g} at a measured {self.axis} of {_text(found)}" if found else "missed"
            )
            lines.append(f"{curve.mode}: {where}; {frames} frames")
        return lines + self.gain_lines()

    def gain_lines(self) -> list[str]:
        lines = []
        if self.reduction_gain:
            lines.append(f"gain of peak reduction: {_text(self.reduction_gain)}")
        if self.gain:
            where = " at equal peaks" if self.plan and self.plan.by_peak else ""
            lines.append(f"gain of shaping{where}: {_text(self.gain)}")
        return lines

    def __str__(self) -> str:
        warnings = [f"warning: {warning}" for warning in self.warnings]
        return "\n".join(filter(None, [*self.lines(), *warnings, self.problem]))

    def plot(self, path: PathLike) -> None:
        """Frame error rate and GMI against the measured SNR, in the format of the file's name."""
        from matplotlib.figure import Figure  # slow to import

        if not self.curves:
            raise ValueError(f"there is nothing to plot: {self.problem}")
        figure = Figure(figsize=(12, 4.6), layout="constrained")
        errors, rates = figure.subplots(1, 2)
        for index, curve in enumerate(self.curves):
            _draw(curve, errors, rates, f"C{index}")
        errors.axhline(FER, color="black", linestyle=":", linewidth=1)
        errors.plot([], "kv", markersize=4, fillstyle="none", label="no errors: upper bound")
        errors.legend(fontsize="small", loc="lower left")
        errors.set(yscale="log", ylabel="frame error rate")
        if not self.problem:
            found = [curve.waterfall.threshold for curve in self.curves]
            errors.set_xlim(min(t.low for t in found) - 0.8, max(t.high for t in found) + 0.8)
        bits = self.curves[0].mode.bits_per_symbol
        rates.axhline(bits, color="black", linestyle=":", linewidth=1, label=f"{bits:g} bit sent")
        rates.set(ylabel="GMI (bit/symbol)")
        rates.legend(fontsize="small")
        for axes in (errors, rates):
            axes.set(xlabel=f"measured {self.axis} (dB)")
            axes.grid(alpha=0.3)
        gains = self.gain_lines()
        figure.suptitle(";  ".join(gains) or "the span missed a waterfall", fontsize="medium")
        figure.savefig(path, dpi=110)


def _is_usable(sweep: Heard) -> bool:
    steps = steps_of(sweep)
    return all(any(step.counts[mode.name].frames for step in steps) for mode in sweep.plan.modes)


def _threshold(curve: ModeCurve) -> Estimate | None:
    return curve.waterfall.threshold if curve.waterfall.is_found else None


def _gain(better: ModeCurve, worse: ModeCurve) -> Estimate | None:
    found = better.waterfall.is_found and worse.waterfall.is_found
    return better.waterfall.gain_over(worse.waterfall) if found else None


def _named(name: str, found: Estimate | None) -> dict[str, Any]:
    return {
        f"{name}_db": found and found.value,
        f"{name}_interval_db": found and [found.low, found.high],
    }


def _text(found: Estimate) -> str:
    return f"{found.value:.2f} dB (95 %: {found.low:.2f} to {found.high:.2f})"


def _draw(curve: ModeCurve, errors: Any, rates: Any, colour: str) -> None:
    """A point without errors shows as the upper end of its interval."""
    points = sorted(curve.points(), key=lambda point: point["snr_db"])

    def columns(wanted: list[dict[str, Any]], *names: str) -> list[list[float]]:
        return [[point[name] for point in wanted] for name in ("snr_db", *names)]

    failed = [point for point in points if point["frame_errors"]]
    clean = [point for point in points if not point["frame_errors"]]
    snrs, fers = columns(points, "fer")
    errors.plot(
        snrs, [fer or math.nan for fer in fers], "o-", color=colour, markersize=4, linewidth=1
    )
    errors.vlines(*columns(failed, "fer_low", "fer_high"), colour, linewidth=1)
    errors.plot(*columns(clean, "fer_high"), "v", color=colour, markersize=4, fillstyle="none")
    if found := _threshold(curve):
        errors.axvspan(found.low, found.high, color=colour, alpha=0.2, linewidth=0)
    measured = [point for point in points if point["gmi"] is not None]
    rates.plot(*columns(measured, "gmi"), ".-", color=colour, linewidth=1, label=curve.mode.name)
