# SPDX-License-Identifier: GPL-3.0-or-later
"""Constellations as lists of points, and targets over them."""

import math
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import Floats, choice, integer, real
from .target import MAX_ALPHABET
from .target import entropy as entropy_of

Points = NDArray[np.complex128]

KINDS = ("ask", "qam", "cross", "apsk")
MAX_POINTS = 4096

# Points on each ring, and its radius: DVB-S2's at rate 3/4. The 64 points go on in that way.
_RINGS = {
    16: ((4, 1), (12, 2.85)),
    32: ((4, 1), (12, 2.84), (16, 5.27)),
    64: ((4, 1), (12, 2.4), (20, 4.3), (28, 7.0)),
}


@runtime_checkable
class HasPoints(Protocol):
    """A Constellation or a Quadrant."""

    points: Points


def _grid(side: int) -> Points:
    steps = np.arange(1 - side, side, 2)
    return (steps - 1j * steps[:, None]).ravel()


def constellation_points(kind: str, size: int) -> Points:
    """The points of an "ask", "qam", "cross" or "apsk" constellation, not normalised.

    ASK runs from the lowest level to the highest. QAM and cross QAM run row by row as they are
    drawn, from the top left. APSK runs ring by ring from the inside, anticlockwise.
    """
    size = integer("the number of points", size, 2, MAX_ALPHABET)
    if choice("points", kind, KINDS) == "ask":
        return np.arange(1 - size, size, 2).astype(complex)
    sizes = {"qam": (4, 16, 36, 64, 256), "cross": (32, 128), "apsk": tuple(_RINGS)}[kind]
    choice(f"the number of symbols for {kind}", size, sizes)
    if kind == "qam":
        return _grid(math.isqrt(size))
    if kind == "cross":
        side = math.isqrt(size * 9 // 8)
        square = _grid(side)
        return square[np.minimum(abs(square.real), abs(square.imag)) < 2 * side / 3]
    rings = (radius * np.exp(2j * np.pi * (np.arange(n) + 0.5) / n) for n, radius in _RINGS[size])
    return np.concatenate(list(rings))


def checked_points(points: ArrayLike | HasPoints) -> Points:
    values = np.asarray(points.points if isinstance(points, HasPoints) else points)
    if values.dtype.kind not in "uifc" or values.ndim not in (1, 2):
        raise TypeError(f"points must be one of {', '.join(KINDS)}, or numbers such as [-1, 1]")
    if values.size > MAX_POINTS or not np.isfinite(values).all() or len(np.unique(values)) < 2:
        raise ValueError(f"points must be 2 to {MAX_POINTS} finite numbers, and not all equal")
    return values.astype(complex).ravel()


def point_target(points: ArrayLike | HasPoints, entropy: float, exponent: float = 2) -> Floats:
    """The distribution over these points with the least mean |x|**exponent for an entropy.

    `points` are numbers, or a Constellation. The exponent 1 saves mean intensity.
    2 saves mean power. 12 suits a peak limit: it empties the corners, and little else.
    It is rounded to nine decimals, so that machines agree on it.
    """
    values = checked_points(points)
    energies = np.round(abs(values / abs(values).max()) ** real("exponent", exponent, 1, 64), 12)
    energies -= energies.min()
    least = math.log2(np.sum(energies == 0))
    wanted = real("entropy", entropy, max(least, 1e-3) - 1e-9, math.log2(len(values)) + 1e-9)
    low, high = -30.0, 30.0
    for _ in range(60):
        middle = (low + high) / 2
        weights = np.exp(-math.exp(middle) * energies)
        low, high = (
            (middle, high) if entropy_of(weights / weights.sum()) > wanted else (low, middle)
        )
    return np.round(weights / weights.sum(), 9)


def amplitude_mistake(target: Floats, points: ArrayLike | str) -> str:
    """What is wrong if a target over amplitudes is used as one over these points, or else "".

    Such a target falls from each symbol to the next. That suits points that grow in the same
    order, and unipolar levels. On points around zero it saves little power and adds a carrier.
    """
    size = len(target)
    values = (
        constellation_points(points, size) if isinstance(points, str) else checked_points(points)
    )
    if size == 2 or len(values) != size:  # on two points every uneven target looks like that
        return ""
    values = values / abs(values).max()
    negligible = 1e-9
    falls = ((target[1:] < target[:-1] - negligible) | (target[1:] < 10 * negligible)).all()
    points_grow = (np.diff(abs(values)) > negligible).all()
    around_zero = abs(values.mean()) < 1e-3
    if not falls or points_grow or not around_zero:
        return ""
    return (
        "the target falls from the first symbol to the last, as one over the amplitudes 1, 3, 5, "
        f"... does, but here each symbol is one of {size} points around zero. For a target over "
        f"points use {_point_target_call(target, points, values)}. For one over amplitudes use "
        "shaping.mapper(), the Shaped Mapper, in place of a constellation"
    )


def _point_target_call(target: Floats, points: ArrayLike | str, values: Points) -> str:
    """The call for what these amplitudes give with their signs, or else for the same points."""
    size, bits = len(target), entropy_of(target)
    kind = points if isinstance(points, str) else ""
    if kind == "ask" and 2 * size <= MAX_ALPHABET:
        size, bits = 2 * size, bits + 1
    elif kind == "qam" and size == 4:
        size, bits = 64, 2 * (bits + 1)
    else:
        innermost = int(np.isclose(abs(values), abs(values).min()).sum())
        if bits < math.log2(innermost) + 0.01:  # too little for a target over these points
            bits = (math.log2(innermost) + math.log2(size)) / 2
    named = f'shaping.constellation_points("{kind}", {size})' if kind else "points"
    return f"shaping.point_target({named}, {round(bits, 2):g})"
