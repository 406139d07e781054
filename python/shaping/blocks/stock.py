# SPDX-License-Identifier: GPL-3.0-or-later
"""What joins a matcher to GNU Radio's own modulators: a constellation object."""

import os
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..link.constellations.constellation import Constellation
from ..link.constellations.quadrant import Quadrant
from ..matchers.design import Design, require_design
from ..targets.points import KINDS, Points, amplitude_mistake, checked_points, constellation_points


def constellation(design: Design, points: ArrayLike | str | Constellation) -> Any:
    """A stock digital.constellation whose point i is symbol i, with mean power 1 under the design.

    >>> points = shaping.constellation_points("qam", 16)
    >>> design = shaping.B2B(shaping.point_target(points, 3.4), n=1024, overflow="steer")
    >>> modulator = digital.generic_mod(shaping.constellation(design, points), differential=False)

    points: "ask", "qam", "cross", "apsk" (see constellation_points), or one number for each symbol.
        Or a Constellation, or its name or file. Its labels play no part, since no code is used.
    Stock blocks count on a power of two, so point 0 is repeated up to the next.
    The target must be one over these points. One over amplitudes gets a warning.
    """
    from gnuradio import digital

    size, given = require_design(design).alphabet, kind_or_points(points)
    values = constellation_points(given, size) if isinstance(given, str) else checked_points(given)
    if len(values) != size:
        raise ValueError(
            f"points must have one point for each of the {size} symbols, not {len(values)}"
        )
    if len(np.unique(values)) < size:
        raise ValueError("points must all differ, as in [1, 1j, -1, -1j], unless a Link sends them")
    if mistake := amplitude_mistake(design.target, given):
        warnings.warn(mistake, stacklevel=2)
    values = values / np.sqrt(design.distribution @ abs(values) ** 2)
    filled = [*values, *[values[0]] * ((1 << (size - 1).bit_length()) - size)]
    symmetry = next(n for n in (4, 2, 1) if _maps_onto_itself(values, 1j ** (4 // n)))
    plain = digital.constellation.NO_NORMALIZATION
    return digital.constellation_calcdist(filled, [], symmetry, 1, plain).base()


def kind_or_points(points: Any) -> Any:
    """One of KINDS as it is, and the numbers of anything that a Constellation is made from."""
    if isinstance(points, str) and points in KINDS:
        return points
    if isinstance(points, (str, os.PathLike, Constellation, Quadrant)):
        return Constellation(points).points
    return points


def _maps_onto_itself(values: Points, rotation: complex) -> bool:
    return bool((abs(rotation * values[:, None] - values).min(1) < 1e-6).all())
