# SPDX-License-Identifier: GPL-3.0-or-later
"""A constellation in two dimensions, given by its first quadrant."""

import hashlib
import math
import os
import warnings
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...files import PathLike
from ...immutable import Immutable
from ...targets.point_files import read_points
from ...targets.points import Points
from ...targets.target import MAX_ALPHABET
from .information import point_rate
from .labels import gray_labels, halved
from .numbers import checked_labels, complex_points

_ANY_POINTS = "shaping.Constellation takes any points and labels"
_NOTICEABLE_BITS = 0.01  # a symbol, which is about 0.03 dB


class Quadrant(Immutable):
    """The points of a constellation that have positive I and Q. Two signs mirror them.

    >>> quadrant = shaping.Quadrant([1 + 1j, 3 + 1j, 1 + 3j, 2.5 + 2.5j])
    >>> shaping.Link(quadrant, 2.4, "steered").qam  # the number of points
    16

    points: up to 256 complex numbers or rows of I and Q, at any scale, or a file that holds them.
        Of a whole constellation, such as constellation_points("apsk", 32), the first quadrant is
        kept. A design's symbol i is `points[i]`.
    labels: a different whole number for each point, of as few bits as that takes. Left out, they
        are the file's, or else close to Gray. A Constellation keeps the order of its points.
    name: for curves and messages.
    """

    points: Points
    labels: tuple[int, ...]
    name: str = ""

    def __init__(
        self, points: ArrayLike | PathLike, labels: ArrayLike | None = None, name: str = ""
    ) -> None:
        if not isinstance(name, str):
            raise TypeError(f"name must be a text such as 'learned', not {name!r:.40}")
        if isinstance(points, (str, os.PathLike)):
            table = read_points(points)
            points, labels = table.points, table.labels if labels is None else labels
        given = _numbers(points)
        first = _first_quadrant(given)
        first.flags.writeable = False
        if labels is None:
            own = gray_labels(first)
            _warn_if_order_is_better(first, own)
        elif len(first) < len(given) == len(np.atleast_1d(labels)):
            own = _without_signs(given, checked_labels(labels, len(given)))
        else:
            own = checked_labels(labels, len(first), "point of the first quadrant")
        self._set(points=first, labels=own, name=name)

    @property
    def label_bits(self) -> int:
        """Without the signs."""
        return (len(self.points) - 1).bit_length()

    @cached_property
    def fingerprint(self) -> str:
        """Of the labels, and of the points to six digits of the largest I or Q."""
        parts = self.points.view(float)
        numbers = [*np.rint(parts / parts.max() * 1e6).astype(int).tolist(), *self.labels]
        return hashlib.sha256(" ".join(map(str, numbers)).encode()).hexdigest()[:16]

    def __len__(self) -> int:
        return len(self.points)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quadrant) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __str__(self) -> str:
        return self.name or f"{4 * len(self)} points"

    def __repr__(self) -> str:
        return f"Quadrant({self.points.tolist()}, labels={list(self.labels)})"


@cache
def square(qam: int) -> Quadrant:
    """Point i has the amplitudes with the indices i // side and i % side in I and Q."""
    steps = np.arange(1, round(qam**0.5), 2)
    points = (steps[:, None] + 1j * steps).ravel()
    return Quadrant(points, halved((points.real, points.imag), (len(points) - 1).bit_length()))


def mirrored(first: Points, labels: Sequence[int]) -> tuple[Points, list[int]]:
    """All four quadrants. A label starts with the signs of I and Q, 1 for negative."""
    bits = (len(first) - 1).bit_length()
    points = np.r_[first, first.conj(), -first.conj(), -first]
    return points, [(signs << bits) | label for signs in range(4) for label in labels]


def _numbers(points: Any) -> Points:
    values = complex_points(points)
    if not values.imag.any():
        raise ValueError(
            f"points must be complex, such as [1+1j, 3+1j], or rows of I and Q; {_ANY_POINTS}"
        )
    if len(values) > 4 * MAX_ALPHABET:
        raise ValueError(f"points must be at most {MAX_ALPHABET} in each quadrant; {_ANY_POINTS}")
    return values


def _first_quadrant(values: Points) -> Points:
    close = 1e-4 * abs(values).max()
    if np.minimum(abs(values.real), abs(values.imag)).min() < close:
        raise ValueError(f"points must not lie on an axis, where a sign is lost; {_ANY_POINTS}")
    if np.sum(abs(values[:, None] - values) < close) > len(values):
        raise ValueError(f"points must all differ; {_ANY_POINTS}")
    first = values[(values.real > 0) & (values.imag > 0)]
    images = np.r_[first, -first, first.conj(), -first.conj()]
    whole = len(images) == len(values) and abs(images[:, None] - values).min(1).max() < 10 * close
    if len(first) < len(values) and not whole:
        raise ValueError(
            f"points must have positive I and Q, or be symmetric about both axes; {_ANY_POINTS}"
        )
    if len(first) > MAX_ALPHABET:
        raise ValueError(f"points must be at most {MAX_ALPHABET} in each quadrant; {_ANY_POINTS}")
    return first


def _without_signs(whole: Points, labels: Sequence[int]) -> tuple[int, ...]:
    """The first quadrant's labels, given those of a whole constellation with two bits for signs."""
    (first,) = ((whole.real > 0) & (whole.imag > 0)).nonzero()
    signs = set()
    for image in (whole[first].conj(), -whole[first].conj(), -whole[first]):
        partners = abs(image[:, None] - whole).argmin(1)
        signs |= {labels[own] ^ labels[other] for own, other in zip(first, partners, strict=True)}
    if len(signs) != 3 or max(signs).bit_count() != 2:
        raise ValueError(f"labels must have one bit for each of the two signs; {_ANY_POINTS}")
    kept = [bit for bit in range((len(whole) - 1).bit_length()) if not (max(signs) >> bit) & 1]
    return tuple(
        sum(((labels[own] >> bit) & 1) << place for place, bit in enumerate(kept)) for own in first
    )


def _warn_if_order_is_better(first: Points, picked: Sequence[int]) -> None:
    """Standards list points by label. They are compared near the SNR of a code of rate 3/4."""
    count = len(first)
    snr_db = 10 * math.log10((4 * count) ** 0.75 - 1) + 1
    uniform = np.full(4 * count, 1 / (4 * count))

    def rate(labels: Sequence[int]) -> float:
        return point_rate(*mirrored(first, labels), uniform, snr_db, by_symmetry=4)

    if (lost := rate(range(count)) - rate(picked)) > _NOTICEABLE_BITS:
        warnings.warn(
            f"the labels picked for these points carry {lost:.2f} bit a symbol less than their "
            f"order does. To keep it, give labels=range({count}), or use shaping.Constellation",
            stacklevel=3,
        )
