# SPDX-License-Identifier: GPL-3.0-or-later
"""Any points with any labels."""

import hashlib
import math
import os
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Floats, frozen
from ...files import PathLike
from ...immutable import Immutable
from ...targets.point_files import read_points
from ...targets.points import MAX_POINTS, Points
from ...targets.whole import point_probabilities
from . import levels, names
from .numbers import checked_labels, complex_points
from .quadrant import Quadrant, mirrored


class Constellation(Immutable):
    """2 to 4096 points and their labels, both kept as they are given.

    >>> ook = shaping.Constellation([0, 1])
    >>> link = shaping.Link(ook, 0.5, "steered")

    points: real or complex numbers, or rows of I and Q, at any scale. They may lie on an axis,
        coincide, and lack any symmetry. Or a Quadrant, a file, or a name such as "ook", "pam4",
        "ask8", "8psk", "qam64", "cross32" or "32apsk-3/4".
    labels: a different whole number for each point, of as few bits as that takes, or rows or
        strings of bits. Left out, they are those of the name or file; or else point i has label i.
    name: for curves and messages.

    `target` holds a file's probabilities, and is None if there are none.
    """

    points: Points
    labels: tuple[int, ...]
    name: str
    target: Floats | None

    def __init__(
        self,
        points: "ArrayLike | PathLike | Quadrant | Constellation",
        labels: ArrayLike | None = None,
        name: str | None = None,
    ) -> None:
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a text such as 'learned', not {name!r:.40}")
        title, given, own_labels, target = _source(points)
        values = complex_points(given)
        if len(values) == 1 and np.size(given) == 2:  # one row of two levels, and not of I and Q
            values = complex_points(np.ravel(given))
        if (values == values[0]).all():
            raise ValueError(f"points must be 2 to {MAX_POINTS} and not all equal, such as [0, 1]")
        values.flags.writeable = False
        if labels is None:
            labels = range(len(values)) if own_labels is None else own_labels
        self._set(
            points=values,
            labels=checked_labels(labels, len(values)),
            name=name or title or f"{len(values)} points",
            target=None if target is None else frozen(point_probabilities(target, len(values))),
        )

    @property
    def label_bits(self) -> int:
        return (len(self) - 1).bit_length()

    @property
    def is_real(self) -> bool:
        """Whether all points lie on one line through 0."""
        i, q = max(self.grid.values(), key=lambda point: point[0] ** 2 + point[1] ** 2)
        return all(abs(x * q - y * i) < 10**8 for x, y in self.grid.values())

    @cached_property
    def grid(self) -> levels.Grid:
        """I and Q by label, in millionths of the largest. They alone decide a link's choices."""
        parts = self.points.view(float)
        rows = np.rint(parts / abs(parts).max() * 1e6).astype(int).reshape(-1, 2).tolist()
        return {label: (i, q) for label, (i, q) in zip(self.labels, rows, strict=True)}

    @cached_property
    def levels_by_strength(self) -> tuple[int, ...]:
        """The bit levels, 0 for a label's highest bit, from the one that noise changes most."""
        return levels.by_strength(self.grid)

    @cached_property
    def sign_levels(self) -> tuple[int, ...]:
        """The levels that hardly change a point's size, and so need no shaping; strongest first."""
        return levels.signs(self.grid)

    @cached_property
    def has_twins(self) -> bool:
        """Whether many points coincide, or nearly so."""
        return levels.has_twins(self.grid, self.is_real)

    def groups(self, signs: int | None = None) -> list[list[int]]:
        """For each symbol of a matcher, the indices of the points that differ only in signs.

        signs: how many of `sign_levels` count. Left out, all do.
        """
        mask = levels.mask(self.grid, self.sign_levels[:signs])
        found: dict[int, list[int]] = {}
        for index, label in enumerate(self.labels):
            found.setdefault(label & ~mask, []).append(index)
        groups = list(found.values())
        if mask and self.is_real:  # as the amplitudes 1, 3, 5, ... are
            sizes = self.costs(2)
            groups.sort(key=lambda group: sum(sizes[index] for index in group))
        return groups

    def costs(self, exponent: int) -> list[int]:
        """|x|**exponent of each point, as whole numbers at some scale."""
        return [math.isqrt((i * i + q * q) ** exponent) for i, q in self.grid.values()]

    @cached_property
    def fingerprint(self) -> str:
        """Of the labels, and of the points to six digits of the largest I or Q."""
        rows = (f"{label} {i} {q}" for label, (i, q) in self.grid.items())
        return hashlib.sha256(" ".join(["points", *rows]).encode()).hexdigest()[:16]

    def __len__(self) -> int:
        return len(self.points)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constellation) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Constellation({self.points.tolist()}, {list(self.labels)}, name={self.name!r})"


def _source(points: Any) -> tuple[str, Any, Any, Any]:
    """The title, points, labels and probabilities, as far as this argument has them."""
    if isinstance(points, Constellation):
        return points.name, points.points, points.labels, points.target
    if isinstance(points, Quadrant):
        return points.name, *mirrored(points.points, points.labels), None
    if not isinstance(points, (str, os.PathLike)):
        return "", points, None, None
    if isinstance(points, str) and (found := names.named(points)):
        return *found, None
    if not os.path.exists(points):  # noqa: PTH110 (Path raises for a name that is too long)
        raise ValueError(
            f"points {str(points)!r:.80} is neither a file nor a name such as {names.EXAMPLES}"
        )
    table = read_points(points)
    return Path(points).stem, table.points, table.labels, table.probabilities
