# SPDX-License-Identifier: GPL-3.0-or-later
"""What each bit of a label does to its point. Level 0 is the highest bit.

The answers fix mappings, so they are worked out in integers.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...targets.target import MAX_ALPHABET

Grid = dict[int, tuple[int, int]]
"""I and Q of each label's point."""


class _Flip(NamedTuple):
    """The mean squares of what changing one bit does."""

    moved: Fraction
    resized: Fraction
    is_always_a_label: bool


def mask(grid: Grid, levels: Iterable[int]) -> int:
    return sum(1 << (_bits(grid) - 1 - level) for level in levels)


def by_strength(grid: Grid) -> tuple[int, ...]:
    """From the level that moves a point least; of equal ones, the last first."""
    flips = _flips(grid)
    return tuple(sorted(range(len(flips)), key=lambda level: (flips[level].moved, -level)))


def signs(grid: Grid) -> tuple[int, ...]:
    """The levels that change the size by under a tenth of the move and of the size itself.

    One that hardly moves a point could carry no parity, and is none.
    While more points are left than a matcher has symbols, the level that changes it least joins.
    """
    flips = _flips(grid)
    power = Fraction(sum(i * i + q * q for i, q in grid.values()), len(grid))
    usable = [level for level in by_strength(grid)[::-1] if flips[level].is_always_a_label]
    found = [
        level
        for level in usable
        if 100 * flips[level].resized <= min(flips[level].moved, power)
        and 6 * len(grid) * flips[level].moved > power
    ]
    for level in sorted(usable, key=lambda level: flips[level].resized):
        if (len(grid) >> len(found)) > MAX_ALPHABET and level not in found:
            found.append(level)
    return tuple(level for level in usable if level in found)


def distinct(grid: Grid, groups: Sequence[Sequence[int]], is_real: bool) -> list[int]:
    """The numbers of the groups that do not coincide with an earlier one of them.

    Points coincide within a sixth of the spacing that QAM, or PAM, of that size and power has.
    Where they come in clusters, as in constellations made for a low SNR, half of it is enough.
    """
    spacing = _squared_spacing(grid, is_real)
    clusters = _further_apart(grid, groups, spacing // 4)
    if 5 * len(clusters) < 3 * len(groups):
        return clusters
    return _further_apart(grid, groups, spacing // 36)


def has_twins(grid: Grid, is_real: bool) -> bool:
    """Whether an eighth of the points or more coincide with an earlier one."""
    alone = [[index] for index in range(len(grid))]
    kept = _further_apart(grid, alone, _squared_spacing(grid, is_real) // 36)
    return 8 * len(kept) <= 7 * len(grid)


def _squared_spacing(grid: Grid, is_real: bool) -> int:
    power = sum(i * i + q * q for i, q in grid.values()) // len(grid)
    return 3 * power // len(grid) ** 2 if is_real else 6 * power // len(grid)


def _further_apart(grid: Grid, groups: Sequence[Sequence[int]], squared: int) -> list[int]:
    points = np.array(list(grid.values()))[np.array(groups)]
    is_kept = np.zeros(len(groups), bool)
    is_kept[0] = True
    for number in range(1, len(groups)):
        apart = ((points[is_kept][:, :, None] - points[number]) ** 2).sum(-1)
        is_kept[number] = apart.min(1).max(1).min() > squared
    kept: list[int] = np.flatnonzero(is_kept).tolist()
    return kept


def _bits(grid: Grid) -> int:
    return (len(grid) - 1).bit_length()


def _flips(grid: Grid) -> list[_Flip]:
    sizes = {label: math.isqrt(i * i + q * q) for label, (i, q) in grid.items()}
    flips = []
    for level in range(_bits(grid)):
        bit = mask(grid, [level])
        pairs = [(label, label ^ bit) for label in grid if label ^ bit in grid]
        moved = sum(
            (grid[a][0] - grid[b][0]) ** 2 + (grid[a][1] - grid[b][1]) ** 2 for a, b in pairs
        )
        resized = sum((sizes[a] - sizes[b]) ** 2 for a, b in pairs)
        # More than half of the labels are in use, so there is a pair.
        count = len(pairs)
        flips.append(_Flip(Fraction(moved, count), Fraction(resized, count), count == len(grid)))
    return flips
