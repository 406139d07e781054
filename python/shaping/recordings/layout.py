# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples lie in a file, and what the file says of its signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

INT24 = np.dtype("V3")
"""It has no byte order of its own."""


@dataclass(frozen=True)
class Layout:
    part: np.dtype[Any]
    """The type of I and of Q, which take turns."""
    headers: tuple[tuple[int, int], ...] = ()
    """Before each of these samples, in order, stand that many bytes of something else."""
    sample_rate: float | None = None
    sps: float | None = None
    offset: float | None = None
    """The signal's centre, in symbol rates."""
    channels: int = 2
    """1 for a real signal, which has no Q."""
    big_endian: bool = False
    """For INT24."""


@dataclass(frozen=True)
class Description:
    """Of a signal that is being written."""

    mode: str
    sps: float
    offset: float
    sample_rate: float
    frequency: float | None
    real: bool = False
    """Only I is written."""
