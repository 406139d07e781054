# SPDX-License-Identifier: GPL-3.0-or-later
"""What was sent: the constellation, which point each symbol is, and how likely the points are."""

import math
import numbers
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..arguments import Floats, Samples
from ..link.constellations.constellation import Constellation
from ..link.link import Link
from ..targets.whole import point_probabilities

Labels = NDArray[np.uint16]
Counts = NDArray[np.int64]

_CROSSES = (32, 128, 512)


def points_of(link: Link) -> tuple[Constellation, Floats]:
    """All of a link's points, and the probability of each."""
    if link.constellation:
        return link.constellation, link.distribution
    if link.quadrant:
        return Constellation(link.quadrant), np.tile(link.distribution, 4) / 4
    levels = np.r_[link.distribution[::-1], link.distribution] / 2
    return Constellation(f"qam{link.qam}"), np.outer(levels, levels).ravel()


def _constellation_of(given: Any) -> Constellation:
    if isinstance(given, Constellation):
        return given
    if isinstance(given, numbers.Real):
        if given not in (4, 16, 64, 256, 1024, 4096, *_CROSSES):
            raise ValueError(
                f"constellation, as a number, must be a QAM size such as 16, 32 or 64, not "
                f"{given!r}; other points go by name, such as 'bpsk' or '8psk'"
            )
        given = f"{'cross' if given in _CROSSES else 'qam'}{given:.0f}"
    try:
        return Constellation(given)
    except (TypeError, ValueError) as error:
        raise type(error)(f"constellation must be a Link, a QAM size or points: {error}") from None


class Reference:
    """Its arrays are by label, with an entry for every label of `label_bits` bits.

    `points` have the peak 1, and lie on the real axis if they can. `prior` is None unless a link
    or a target gives it. Where carriers differ, `used`, `bits` and `scales` tell of each whether it
    sends, how many bits its labels have, and how large its points are.
    """

    carriers = 1
    used: NDArray[np.bool_] | None = None

    def __init__(self, constellation: Any, target: Any = None) -> None:
        self.link = constellation if isinstance(constellation, Link) else None
        if self.link:
            if target is not None:
                raise ValueError("target does not apply to a Link, which has its own; leave it out")
            self.constellation, target = points_of(self.link)
        else:
            self.constellation = _constellation_of(constellation)
        self.labels = np.array(self.constellation.labels)
        self.label_bits, self.is_real = self.constellation.label_bits, self.constellation.is_real
        self.size = 1 << self.label_bits
        self.bits, self.scales = np.array([float(self.label_bits)]), np.ones(1)
        given = self.constellation.points
        largest = given[abs(given).argmax()]
        self.unit = largest if self.is_real else abs(largest)
        scaled = given / self.unit
        self.points = self.by_label(scaled.real if self.is_real else scaled).astype(np.complex64)
        self.energies = abs(self.points.astype(complex)) ** 2
        self.prior: Floats | None = None
        if target is not None:
            self.prior = self.by_label(point_probabilities(target, len(given)))

    @property
    def carrier_priors(self) -> Floats | None:
        """With a row for each, if carriers are known to differ."""
        return None

    def labeller(self, sample: Samples) -> "Labeller":
        return Labeller(self, sample)

    def by_label(self, values: NDArray[Any], absent: float = 0) -> NDArray[Any]:
        table = np.full(self.size, absent, values.dtype)
        table[self.labels] = values
        return table

    @property
    def least_symbols(self) -> int:
        """Fewer do not show the distribution."""
        return 256 if self.prior is not None else max(256, 4 * len(self.labels))

    @cached_property
    def tolerance(self) -> float:
        """How far a sent symbol may lie from its point, as after rounding in a file."""
        distinct = np.unique(self.points[self.labels])
        parts = np.array_split(distinct, len(distinct) // 128 + 1)
        distances = (abs(part[:, None] - distinct) for part in parts)
        least = min(float(own[own > 0].min()) for own in distances)
        return min(max(least / 8, 1e-4), 0.01)

    @cached_property
    def twins(self) -> list[Labels]:
        """Sets of labels whose points coincide, each from the lowest."""
        sets: dict[complex, list[int]] = {}
        for label in sorted(self.labels.tolist()):
            sets.setdefault(complex(self.points[label]), []).append(label)
        return [np.array(own, np.uint16) for own in sets.values() if len(own) > 1]

    def check_seen(self, counts: Counts) -> None:
        """Refuses symbols that lie on the points, but are clearly another signal's."""
        seen, total = counts[counts > 0], int(counts.sum())
        if len(seen) == 1:
            raise ValueError("sent is the same symbol throughout; send random data")
        if self.prior is None:
            if 2 * len(seen) <= len(self.labels) and (seen.min() >= 30 or self._is_cut_off(counts)):
                raise ValueError(
                    f"sent uses only {len(seen)} of the {len(self.labels)} points of "
                    f"{self.constellation}, as a smaller constellation would; give that one, or "
                    "a target in which the other points have the probability 0"
                )
            return
        independent = total
        if self.link:
            has_parts = 0 < self.link.shaped_symbols < self.link.symbols and self.carriers == 1
            if has_parts and total < 8 * self.link.symbols:
                return  # the parts of such a frame differ
            independent = min(total, self.link.symbols)  # one frame may be sent over and over
        by_chance = (2 * len(self.labels) + 20) / independent
        if divergence(counts[None], self.prior) / total > 0.02 + by_chance:
            wanted = f"the link {self.link}" if self.link else "target"
            raise ValueError(
                f"sent does not have the distribution of {wanted}: its entropy is "
                f"{entropies(seen / total):.2f} bit, against {entropies(self.prior):.2f}. Give the "
                "one that was sent, or only the constellation"
            )

    def _is_cut_off(self, counts: Counts) -> bool:
        """Whether the points that never came should have, by how the others fall with energy."""
        counts, energies = counts[self.labels], self.energies[self.labels]
        is_seen = counts > 0
        seen, energies = counts[is_seen], energies - counts @ energies / counts.sum()
        slope = seen * energies[is_seen] @ np.log(seen) / (counts @ energies**2 + 1e-6 * seen.sum())
        logs = seen @ np.log(seen) / seen.sum() + min(slope, 0) * energies[~is_seen]
        # By Good and Turing, chance hides about as much as came only once.
        return bool(np.exp(logs.clip(max=50)).sum() > 10 + 3 * np.count_nonzero(seen <= 2))


def entropies(p: Floats) -> Floats:
    """Along the last axis, in bits."""
    return -(p * np.log2(p.clip(1e-300))).sum(-1)


def divergence(counts: Counts, prior: Floats) -> float:
    """The bits that rows of counts save in all by distributions of their own, against `prior`."""
    totals = counts.sum(1)
    own = totals @ entropies(counts / totals.clip(1)[:, None])
    return float(-counts.sum(0) @ np.log2(prior.clip(1e-300)) - own)


def is_typical(counts: Counts, prior: Floats) -> bool:
    """Whether all rows may have been drawn from `prior`, by a G-test."""
    freedom = len(counts) * (np.count_nonzero(prior) - 1)
    statistic = 2 * math.log(2) * divergence(counts, prior)
    return bool(statistic < 1.15 * freedom + 6 * math.sqrt(2 * freedom) + 10)


class Labeller:
    """Finds the labels of sent symbols, which are `scale` times the reference's points."""

    def __init__(self, reference: Reference, sample: Samples) -> None:
        self._reference = reference
        values = np.unique(sample.view(np.uint64)).view(np.complex64)  # faster than as complex
        self.scale = _scale(reference, np.unique(values).astype(complex))
        points = reference.by_label(reference.points[reference.labels] * self.scale, np.nan)
        self._finder = _native.PointFinder(
            points.astype(np.complex64), reference.tolerance * abs(self.scale)
        )

    def fits(self, symbols: Samples) -> bool:
        return self._finder.find(symbols)[1] == len(symbols)

    def labels(self, symbols: Samples, first: int) -> Labels:
        """`first` is the place of these symbols in their stream."""
        labels, found = self._finder.find(symbols)
        if found < len(symbols):
            raise ValueError(
                f"sent symbol {first + found} is {symbols[found]:.4g}, which is no point of the "
                f"constellation {self._reference.constellation} at the scale of the others; "
                "leave out pilots, markers and padding"
            )
        # Which of several labels on one point was sent cannot be told, and changes no mean.
        prior = self._reference.prior
        for twins in self._reference.twins:
            (places,) = (labels == twins[0]).nonzero()
            shares = np.ones(len(twins)) if prior is None else prior[twins] + 1e-300
            rng = np.random.default_rng([first, int(twins[0])])
            labels[places] = rng.choice(twins, len(places), p=shares / shares.sum())
        return labels


def _scale(reference: Reference, values: NDArray[np.complex128]) -> complex:
    """The factor that takes points to these values. Of several, the least turned and largest."""
    points = np.unique(reference.points[reference.labels]).astype(complex)
    if not values.any():
        raise ValueError("sent starts with nothing but zeros; leave out any padding")
    tried = np.random.default_rng(0).permutation(values)[: 4 * len(points)]
    for scale in _candidates(values[abs(values).argmax()], points, reference.unit):
        nearest = []
        for part in np.split(tried / scale, [2, 8, *range(64, len(tried), 64)]):
            distances = abs(part[:, None] - points)
            if (distances.min(1) > reference.tolerance).any():
                break
            nearest.append(points[distances.argmin(1)])
        else:
            found = np.concatenate(nearest)
            if found.any():
                return complex(np.vdot(found, tried) / np.vdot(found, found))
    noisy = len(values) > 2 * len(points) + 100
    raise ValueError(
        f"sent does not lie on the points of the constellation {reference.constellation} at any "
        f"gain and phase: it has {len(values)} different values among its first, and there are "
        f"{len(points)} points. "
        + (
            "It must be symbols without noise or pulse shaping; are sent and received swapped?"
            if noisy
            else "Give the constellation that was sent, and leave out pilots, markers and padding"
        )
    )


def _candidates(largest: complex, points: NDArray[Any], unit: complex) -> Iterator[complex]:
    scales = largest / points[points != 0]
    turns = np.round(abs(np.angle(scales / unit)) / 0.02)
    is_rescaled = abs(scales / unit - 1) > 0.01
    yield from scales[np.lexsort((-abs(scales), turns, is_rescaled))].tolist()
