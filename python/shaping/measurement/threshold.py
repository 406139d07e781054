# SPDX-License-Identifier: GPL-3.0-or-later
"""The NGMI that a code needs, and the SNR that gives an NGMI in Gaussian noise."""

import math
import numbers
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ..arguments import Floats, real
from ..link.codes.code import Code
from ..link.codes.ldpc import Ldpc, data_bits
from ..link.codes.nr import NrLdpc
from ..link.constellations.constellation import Constellation
from ..link.constellations.information import point_rate
from ..link.link import Link
from ..link.loaded import LoadedLink
from .reference import Reference, entropies, points_of
from .waterfall import bpsk_threshold_db, link_threshold_db

_STEP_DB = 0.5
_LOWEST_DB, _HIGHEST_DB = -30, 66


class GaussianCurve:
    """NGMI against Es/N0 in Gaussian noise, for points and their probabilities."""

    def __init__(self, points: Constellation, p: Floats) -> None:
        self._points, self._p = points, p
        self._known: dict[int, float] = {}

    def _doubt(self, snr_db: float) -> float:
        """1 - NGMI"""
        rate = point_rate(self._points.points, self._points.labels, self._p, snr_db)
        return (float(entropies(self._p)) - rate) / self._points.label_bits

    def _log_doubt(self, step: int) -> float:
        """log(1 - NGMI), which is nearly straight from step to step."""
        if step not in self._known:
            self._known[step] = math.log(max(self._doubt(step * _STEP_DB), 1e-12))
        return self._known[step]

    def ngmi(self, snr_db: float) -> float:
        step, part = divmod(snr_db / _STEP_DB, 1)
        low, high = self._log_doubt(int(step)), self._log_doubt(int(step) + 1)
        return 1 - math.exp(low + part * (high - low))

    def snr_db(self, ngmi: float) -> float:
        """Infinite where the curve never gets there."""
        if ngmi > 1 - 1e-9:
            return math.inf
        wanted = math.log(1 - ngmi)
        lowest, highest = round(_LOWEST_DB / _STEP_DB), round(_HIGHEST_DB / _STEP_DB)
        low, high = lowest, highest
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._log_doubt(middle) > wanted + 1e-9 else (low, middle)
        if low == lowest or high == highest:
            return -math.inf if low == lowest else math.inf
        before, after = self._log_doubt(low), self._log_doubt(high)
        return (low + (before - wanted) / (before - after)) * _STEP_DB


class LoadedCurve(GaussianCurve):
    """Against the mean of the SNRs that a loaded link's carriers arrive with, as planned."""

    def __init__(self, link: LoadedLink) -> None:
        self._link, self._known = link, {}
        received = link.carrier_power * link.carrier_gains
        self.lift_db = 10 * math.log10(received.mean())
        """By how much that is above the SNR of equal powers."""
        self._offsets_db = 10 * np.log10(received.clip(1e-30)) - self.lift_db

    def _doubt(self, snr_db: float) -> float:
        link, doubt = self._link, 0.0
        for group in link.plan.groups:
            shares = link.distribution[group.carriers[0], : group.amplitudes]
            levels = np.r_[shares[::-1], shares] / 2
            axis = _axis_curve(levels.tobytes())
            # Each of I and Q has half of the power, and meets half of the noise.
            snrs = (self._offsets_db[list(group.carriers)] + snr_db - 3.0103).clip(-40, 80)
            doubt += 2 * group.levels * sum(1 - axis.ngmi(snr) for snr in snrs.tolist())
        return doubt / np.log2(link.carrier_qam.clip(1)).sum()


@lru_cache(64)
def _axis_curve(p: bytes) -> GaussianCurve:
    count = len(np.frombuffer(p))
    labels = [level ^ (level >> 1) for level in range(count)]
    return GaussianCurve(Constellation(np.arange(1 - count, count, 2), labels), np.frombuffer(p))


@lru_cache(16)
def _curve(points: Constellation, p: bytes) -> GaussianCurve:
    return GaussianCurve(points, np.frombuffer(p))


def curve_of(points: Constellation, p: Floats) -> GaussianCurve:
    return _curve(points, p.tobytes())


class Threshold(NamedTuple):
    ngmi: float
    snr_db: float
    curve: GaussianCurve


class Decoder:
    """Whatever the user named as the decoder: a link's, a code, or the NGMI that one needs."""

    def __init__(self, reference: Reference, code: Any, ngmi_threshold: float | None) -> None:
        if (reference.link is not None) + (code is not None) + (ngmi_threshold is not None) > 1:
            raise ValueError("give only one of a Link, code and ngmi_threshold")
        self._reference = reference
        self._code = None if code is None else _code_of(code)
        self._ngmi = ngmi_threshold
        self._loaded_curve: LoadedCurve | None = None
        if ngmi_threshold is not None:
            self._ngmi = real("ngmi_threshold", ngmi_threshold, 0.01, 0.9999)

    def threshold(self, seen: Floats) -> Threshold | None:
        """`seen` has a probability for each point."""
        reference = self._reference
        if isinstance(reference.link, LoadedLink):
            own = self._loaded_curve = self._loaded_curve or LoadedCurve(reference.link)
            snr_db = link_threshold_db(reference.link) + own.lift_db
            return Threshold(own.ngmi(snr_db), snr_db, own)
        p = seen if reference.prior is None else reference.prior[reference.labels]
        curve = curve_of(reference.constellation, p)
        if reference.link:
            snr_db = link_threshold_db(reference.link)
            return Threshold(curve.ngmi(snr_db), snr_db, curve)
        ngmi = self._ngmi
        if self._code:
            entropy = round(float(entropies(p)) * 50) / 50
            ngmi = _needed_ngmi(reference.constellation, entropy, self._code)
        return None if ngmi is None else Threshold(ngmi, curve.snr_db(ngmi), curve)


def _code_of(code: Any) -> Code:
    """A rate stands for DVB-S2's normal code, or if there is none for 5G's longest."""
    if isinstance(code, Code):
        return code
    wanted = (
        "code must be a rate from 0.2 to 0.92 such as '5/6', or a code such as "
        f"shaping.NrLdpc(1056, 1440), not {code!r:.40}; for any other give its ngmi_threshold"
    )
    if not isinstance(code, (str, numbers.Real)):
        raise TypeError(wanted)
    try:
        above, _, below = str(code).partition("/")
        rate = float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        raise ValueError(wanted) from None
    if not 0.2 <= rate <= 0.92:
        raise ValueError(wanted)
    for name in data_bits("normal"):
        if abs(Fraction(name) - rate) < 0.004:
            return Ldpc(name)
    k = 8448 if rate > 1 / 3 else 3840
    return NrLdpc(k, 2 * round(k / rate / 2))


_NEEDED_NGMI: dict[tuple[Any, ...], float] = {}


def _needed_ngmi(points: Constellation, entropy: float, code: Code) -> float:
    """Of the link that has this code, these points and about this entropy.

    If there is no such link, it is that of the code on BPSK.
    """
    key = (points, entropy, str(code), code.decoder, code.max_iterations)
    if key not in _NEEDED_NGMI:
        try:
            if entropy > math.log2(len(points)) - 0.03:
                link = Link(points, matcher="uniform", code=code)
            else:
                parity = points.label_bits * (1 - code.k / code.n)
                link = Link(points, entropy - parity, "steered", code=code)
            _NEEDED_NGMI[key] = curve_of(*points_of(link)).ngmi(link_threshold_db(link))
        except ValueError:
            bpsk = curve_of(Constellation("bpsk"), np.array([0.5, 0.5]))
            _NEEDED_NGMI[key] = bpsk.ngmi(bpsk_threshold_db(code))
    return _NEEDED_NGMI[key]
