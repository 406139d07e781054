# SPDX-License-Identifier: GPL-3.0-or-later
"""What a shaped constellation can carry over Gaussian noise.

A target gives the probabilities of the amplitudes 1, 3, 5, ... of I and of Q, or of the points of a
Quadrant; signs are uniform.
SNR is Es/N0 in dB, and rates are in bit per complex symbol.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Floats, choice, real
from ..targets.maxwell_boltzmann import maxwell_boltzmann, mean_energy
from ..targets.points import point_target
from ..targets.target import Target, entropy
from .constellations.quadrant import Quadrant

AMPLITUDES = {16: 2, 64: 4, 256: 8, 1024: 16}
"""Amplitudes in each QAM order."""


def mutual_information(target: ArrayLike, snr_db: float, quadrant: Quadrant | None = None) -> float:
    """The most that any receiver can get."""
    if quadrant is not None:
        return _quadrant_rate(target, snr_db, quadrant, symbolwise=True)
    p, weights, posterior = _channel(target, snr_db)
    right = np.einsum("xnx->xn", posterior)
    return 2 * (entropy(p) + float(np.sum(weights * _log2(right))))


def bit_metric_rate(target: ArrayLike, snr_db: float, quadrant: Quadrant | None = None) -> float:
    """What a receiver gets from one soft value for each bit of the label."""
    if quadrant is not None:
        return _quadrant_rate(target, snr_db, quadrant, symbolwise=False)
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


def best_target(qam: int | Quadrant, snr_db: float, metric: str = "bit") -> Floats:
    """The Maxwell-Boltzmann target with the highest "bit"-metric or "symbol"-metric rate.

    Its entropy is a multiple of 0.005 bit, so that rounding does not reach the result.
    """
    symbolwise = choice("metric", metric, ("bit", "symbol")) == "symbol"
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
        return round(_quadrant_rate(target(step), snr_db, quadrant, symbolwise), 9), -step

    best = 0
    for spacing, reach in (
        (64, range(int((most - least) * 200 / 64) + 2)),
        (16, range(-3, 4)),
        (4, range(-3, 4)),
        (1, range(-3, 4)),
    ):
        best = max((max(best + spacing * i, 0) for i in reach), key=score)
    return target(best)


def _quadrant_rate(target: ArrayLike, snr_db: float, quadrant: Quadrant, symbolwise: bool) -> float:
    """By symmetry it is enough to send the first quadrant. The noise is on a Gauss-Hermite grid."""
    if not isinstance(quadrant, Quadrant):
        raise TypeError("quadrant must be a shaping.Quadrant(points)")
    p, first = Target.of(target).probabilities, quadrant.points
    if len(p) != len(first):
        raise ValueError(
            f"target must have a probability for each of the quadrant's {len(first)} points"
        )
    first = first / math.sqrt(p @ abs(first) ** 2 / 10 ** (real("snr_db", snr_db, -50, 100) / 10))
    points = np.r_[first, -first.conj(), first.conj(), -first]
    labels = np.add.outer(np.arange(4) << quadrant.label_bits, quadrant.labels).ravel()
    bits = labels[:, None] >> np.arange(quadrant.label_bits + 2) & 1
    nodes, shares = np.polynomial.hermite.hermgauss(16)
    noise, weights = (
        np.add.outer(nodes, 1j * nodes).ravel(),
        np.outer(shares, shares).ravel() / np.pi,
    )
    rate = entropy(p) + 2
    for sent in np.flatnonzero(p):
        (near,) = (abs(points - first[sent]) < 12).nonzero()
        joint = np.tile(p, 4)[near] * np.exp(
            -(abs(first[sent] + noise[:, None] - points[near]) ** 2)
        )
        same = (near == sent)[:, None] if symbolwise else bits[near] == bits[sent]
        rate += p[sent] * float(weights @ _log2(joint @ same / joint.sum(1, keepdims=True)).sum(1))
    return max(rate, 0.0)


def capacity_snr(bits_per_symbol: float) -> float:
    """The SNR in dB below which no signal carries this rate."""
    return 10 * math.log10(2**bits_per_symbol - 1)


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
