# SPDX-License-Identifier: GPL-3.0-or-later
"""What a shaped constellation can carry over Gaussian noise.

A target gives the probabilities of the amplitudes 1, 3, 5, ... of I and of Q, or of the points of a
Quadrant; signs are uniform. With a Constellation, it has a probability for each point.
SNR is Es/N0 in dB, and rates are in bit per complex symbol.
"""

import math
import warnings
from decimal import Decimal
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Floats, choice, real
from ..targets import exact
from ..targets.least_cost import tilted
from ..targets.maxwell_boltzmann import maxwell_boltzmann, mean_energy
from ..targets.points import point_target
from ..targets.target import Target, entropy
from ..targets.whole import looks_like_whole, point_probabilities
from .constellations.constellation import Constellation
from .constellations.information import point_rate
from .constellations.quadrant import Quadrant, mirrored

AMPLITUDES = {16: 2, 64: 4, 256: 8, 1024: 16}
"""Amplitudes in each QAM order."""

_FLATTEST = -32  # the step of a Constellation's search that stands for the uniform target


def mutual_information(
    target: ArrayLike, snr_db: float, quadrant: Quadrant | Constellation | None = None
) -> float:
    """The most that any receiver can get."""
    if quadrant is not None:
        return _rate_on(quadrant, target, snr_db, symbolwise=True)
    _warn_unless_amplitudes(target, "mutual_information")
    p, weights, posterior = _channel(target, snr_db)
    right = np.einsum("xnx->xn", posterior)
    return 2 * (entropy(p) + float(np.sum(weights * _log2(right))))


def bit_metric_rate(
    target: ArrayLike, snr_db: float, quadrant: Quadrant | Constellation | None = None
) -> float:
    """What a receiver gets from one soft value for each bit of the label."""
    if quadrant is not None:
        return _rate_on(quadrant, target, snr_db, symbolwise=False)
    _warn_unless_amplitudes(target, "bit_metric_rate")
    p, weights, posterior = _channel(target, snr_db)
    if len(p).bit_count() != 1:
        raise ValueError(f"target must have 2, 4, 8, ... amplitudes for labels, not {len(p) // 2}")
    labels = np.arange(len(p)) ^ np.arange(len(p)) >> 1
    rate = entropy(p)
    for level in range(len(p).bit_length() - 1):
        bit = labels >> level & 1
        right = np.einsum("xny,xy->xn", posterior, bit[:, None] == bit)
        rate += float(np.sum(weights * _log2(right)))
    return 2 * max(rate, 0.0)


def best_target(qam: int | Quadrant | Constellation, snr_db: float, metric: str = "bit") -> Floats:
    """The Maxwell-Boltzmann target with the highest "bit"-metric or "symbol"-metric rate.

    It is over the amplitudes of a QAM, or over the points of a Quadrant or Constellation. The
    search takes fixed steps, so that rounding does not reach the result.
    """
    symbolwise = choice("metric", metric, ("bit", "symbol")) == "symbol"
    if isinstance(qam, Constellation):
        return _best_over_constellation(qam, snr_db, symbolwise)
    if isinstance(qam, Quadrant):
        return _best_over_points(qam, snr_db, symbolwise)
    size = AMPLITUDES[choice("qam", qam, AMPLITUDES)]
    rate = mutual_information if symbolwise else bit_metric_rate

    def score(step: int) -> tuple[float, int]:
        return round(rate(maxwell_boltzmann(size, entropy=step / 200), snr_db), 9), step

    top = 200 * (size.bit_length() - 1)
    coarse = max(range(20, top + 1, 20), key=score)
    best = max(range(coarse - 19, min(coarse + 19, top) + 1), key=score)
    return maxwell_boltzmann(size, entropy=best / 200)


def _best_over_points(quadrant: Quadrant, snr_db: float, symbolwise: bool) -> Floats:
    sizes = np.round(abs(quadrant.points) / abs(quadrant.points).max(), 9)
    least, most = math.log2(np.sum(sizes == sizes.min())), math.log2(len(sizes))

    def target(step: int) -> Floats:
        return point_target(quadrant.points, max(most - step / 200, least, 0.005))

    def score(step: int) -> tuple[float, int]:
        return round(_rate_on(quadrant, target(step), snr_db, symbolwise), 9), -step

    best = 0
    for spacing, reach in (
        (64, range(int((most - least) * 200 / 64) + 2)),
        (16, range(-3, 4)),
        (4, range(-3, 4)),
        (1, range(-3, 4)),
    ):
        best = max((max(best + spacing * i, 0) for i in reach), key=score)
    return target(best)


def _best_over_constellation(points: Constellation, snr_db: float, symbolwise: bool) -> Floats:
    """Its parameter is a whole power of 2**(1/8), over the largest point's energy."""
    costs = points.costs(2)

    def target(step: int) -> Floats:
        parameter = exact.CONTEXT.power(2, Decimal(step) / 8) if step > _FLATTEST else Decimal(0)
        return np.array(tilted(costs, parameter), float)

    @cache
    def score(step: int) -> tuple[float, int]:
        p = target(step)
        if entropy(p) < 0.01:
            return -1, -step
        return round(_rate_on(points, p, snr_db, symbolwise), 9), -step

    best = max(range(_FLATTEST, 81, 16), key=score)
    for spacing in (8, 4, 2, 1):
        best = max((best - spacing, best, best + spacing), key=score)
    return target(best)


def _rate_on(points: Any, target: ArrayLike, snr_db: float, symbolwise: bool) -> float:
    snr_db = real("snr_db", snr_db, -50, 100)
    if isinstance(points, Constellation):
        p = point_probabilities(target, len(points))
        return point_rate(points.points, points.labels, p, snr_db, symbolwise)
    if not isinstance(points, Quadrant):
        raise TypeError("quadrant must be a shaping.Constellation(points) or a shaping.Quadrant")
    p = Target.of(target).probabilities
    if len(p) != len(points):
        raise ValueError(
            f"target must have a probability for each of the quadrant's {len(points)} points; "
            "with shaping.Constellation(quadrant) it has one for each point of all four"
        )
    whole, labels = mirrored(points.points, points.labels)
    return point_rate(whole, labels, np.tile(p, 4) / 4, snr_db, symbolwise, by_symmetry=4)


def _warn_unless_amplitudes(target: ArrayLike, function: str) -> None:
    p = Target.of(target).probabilities
    if looks_like_whole(p):
        warnings.warn(
            f"target is read as one over the amplitudes 1, 3, 5, ... of {4 * len(p) ** 2}-QAM, but "
            f"looks like one over all points or signed levels. For that, use {function}(target, "
            "snr_db, shaping.Constellation(points))",
            stacklevel=3,
        )


def capacity_snr(bits_per_symbol: float) -> float:
    """The SNR in dB below which no signal carries this rate."""
    return 10 * math.log10(2**bits_per_symbol - 1)


def water_filling_snr(gains: ArrayLike, bits_per_symbol: float) -> float:
    """The same over carriers with these power gains, as the SNR that a gain of 1 would have."""
    given = np.asarray(gains, float)
    best_first = np.sort(given[given > 0])[::-1]
    used = np.arange(1, len(best_first) + 1)
    level = 2 ** ((bits_per_symbol * len(given) - np.log2(best_first).cumsum()) / used).min()
    return 10 * math.log10((level - 1 / best_first).clip(0).sum() / len(given))


def _channel(target: ArrayLike, snr_db: float) -> tuple[Floats, Floats, Floats]:
    """One real dimension: P(x), P(x, noise) on a grid, and P(x' | x + noise)."""
    amplitudes = Target.of(target).probabilities
    sigma = math.sqrt(mean_energy(amplitudes) / 10 ** (real("snr_db", snr_db, -50, 100) / 10))
    p = np.r_[amplitudes[::-1], amplitudes] / 2
    points = 2.0 * np.arange(len(p))
    noise = np.linspace(-7, 7, 141)
    density = np.exp(-(noise**2) / 2)
    distance = (points[:, None, None] - points) / sigma + noise[:, None]
    joint = p * np.exp(-(distance**2) / 2)
    posterior = joint / joint.sum(-1, keepdims=True).clip(1e-300)
    return p, np.outer(p, density / density.sum()), posterior


def _log2(values: Floats) -> Floats:
    return np.log2(values.clip(1e-300))
