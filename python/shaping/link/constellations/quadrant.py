# SPDX-License-Identifier: GPL-3.0-or-later
"""A constellation in two dimensions, given by its first quadrant."""

import hashlib
import os
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...files import PathLike
from ...immutable import Immutable
from ...targets.point_files import read_points
from ...targets.points import Points
from ...targets.target import MAX_ALPHABET
from .labels import gray_labels, halved


class Quadrant(Immutable):
    """The points of a constellation that have positive I and Q. Two signs mirror them.

    points: up to 256 complex numbers or rows of I and Q, at any scale, or a file that holds them.
        Of a whole constellation, such as constellation_points("apsk", 32), the first quadrant is
        kept. A design's symbol i is `points[i]`.
    labels: a different whole number for each point, of as few bits as that takes. Left out, they
        are close to Gray.
    """

    points: Points
    labels: tuple[int, ...]

    def __init__(self, points: ArrayLike | PathLike, labels: ArrayLike | None = None) -> None:
        given = read_points(points) if isinstance(points, (str, os.PathLike)) else points
        values = _first_quadrant(_numbers(given))
        values.flags.writeable = False
        self._set(
            points=values,
            labels=gray_labels(values) if labels is None else _checked(labels, len(values)),
        )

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
        return f"{4 * len(self)} points"

    def __repr__(self) -> str:
        return f"Quadrant({self.points.tolist()}, labels={list(self.labels)})"


@cache
def square(qam: int) -> Quadrant:
    """Point i has the amplitudes with the indices i // side and i % side in I and Q."""
    steps = np.arange(1, round(qam**0.5), 2)
    points = (steps[:, None] + 1j * steps).ravel()
    return Quadrant(points, halved((points.real, points.imag), (len(points) - 1).bit_length()))


def _numbers(points: Any) -> Points:
    wanted = "points must be complex numbers such as [1+1j, 3+1j], or rows of I and Q"
    try:
        array = np.asarray(points)
    except ValueError:
        raise ValueError(wanted) from None
    if array.dtype.kind not in "uifc" or array.ndim not in (1, 2):
        raise TypeError(wanted)
    if array.dtype.kind != "c":
        if array.ndim != 2 or 2 not in array.shape:
            raise ValueError(wanted)
        array = array @ [1, 1j] if array.shape[1] == 2 else [1, 1j] @ array
    values = array.astype(complex).ravel()
    if not 1 <= len(values) <= 4 * MAX_ALPHABET or not 1e-30 < abs(values).max() < 1e30:
        raise ValueError(f"points must be 1 to {MAX_ALPHABET} finite numbers in each quadrant")
    return values


def _first_quadrant(values: Points) -> Points:
    close = 1e-4 * abs(values).max()
    if np.minimum(abs(values.real), abs(values.imag)).min() < close:
        raise ValueError(
            "points must not lie on an axis, where a sign is lost; turn the constellation"
        )
    if np.sum(abs(values[:, None] - values) < close) > len(values):
        raise ValueError("points must all differ")
    first = values[(values.real > 0) & (values.imag > 0)]
    mirrored = np.r_[first, -first, first.conj(), -first.conj()]
    whole = (
        len(mirrored) == len(values) and abs(mirrored[:, None] - values).min(1).max() < 10 * close
    )
    if len(first) < len(values) and not whole:
        raise ValueError("points must have positive I and Q, or be symmetric about both axes")
    if len(first) > MAX_ALPHABET:
        raise ValueError(f"points must be at most {MAX_ALPHABET} in each quadrant")
    return first


def _checked(labels: Any, count: int) -> tuple[int, ...]:
    limit, values = 1 << (count - 1).bit_length(), np.ravel(labels).tolist()
    if len(values) != count or len(set(values) & set(range(limit))) != count:
        raise ValueError(
            f"labels must be {count} different whole numbers from 0 to {limit - 1}, one for each "
            "point of the first quadrant"
        )
    return tuple(map(int, values))
