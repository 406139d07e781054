# SPDX-License-Identifier: GPL-3.0-or-later
"""Distributions over all points of a constellation, and how they differ from amplitudes'."""

from typing import Any

import numpy as np

from ..arguments import Floats


def point_probabilities(target: Any, count: int) -> Floats:
    """Checked and normalised. Unlike a matcher's target, it may be longer than 256."""
    wanted = f"target must have a probability for each of the {count} points, such as 1/{count}"
    try:
        given = np.asarray(target)
        if given.dtype.kind not in "uifO":
            raise TypeError
        p = given.astype(float).ravel()
    except (TypeError, ValueError):
        raise TypeError(f"{wanted}, not {target!r:.40}") from None
    if len(p) != count:
        raise ValueError(f"{wanted}; it has {len(p)}")
    if not (p.min() >= 0 and abs(p.sum() - 1) <= 0.01):
        raise ValueError(f"{wanted}; none may be negative, and they must sum to 1")
    return p / p.sum()


def looks_like_whole(p: Floats) -> bool:
    """Whether a target has a symmetry that signs give, and amplitudes have no reason for."""
    if len(p) < 4 or np.ptp(p) < 1e-9:
        return len(p) >= 64  # as amplitudes, that would be 16384-QAM
    falls = (np.diff(p) < 1e-9).all()
    if not falls and abs(p - p[::-1]).max() < 0.2 * np.ptp(p):  # a histogram is only near that
        return True
    # In any other order each value still comes for both signs, or for all four quadrants.
    copies = 4 if falls else 2
    likely = np.sort(p[p > 1e-6])
    if len(likely) % copies or np.ptp(likely) < 1e-9:
        return False
    return bool((np.ptp(likely.reshape(-1, copies), axis=1) < 1e-9).all())
