# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's modes, which are the rows of modes.csv."""

import csv
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from ..link.link import Link

DEFAULT_MODE = "qam64-4.0"
HEAD_SYMBOLS = 176
ROLL_OFF = 0.25


@dataclass(frozen=True)
class Mode:
    """A link and its pilots. A frame's header names it by `id`."""

    name: str
    id: int
    qam: int
    bits_per_symbol: float
    matcher: str
    frame: str
    pilot_spacing: int
    threshold_db: float
    """The measured Es/N0 at which one frame in a hundred is lost."""
    distribution: tuple[float, ...]
    """The link's, rounded; working it out for every mode would delay a receiver by seconds."""

    @cached_property
    def link(self) -> Link:
        return Link(self.qam, self.bits_per_symbol, self.matcher, self.frame)

    @property
    def frame_symbols(self) -> int:
        """With preamble, header and pilots."""
        return HEAD_SYMBOLS + self.link.symbols + self.link.symbols // self.pilot_spacing

    @property
    def packet_bytes(self) -> int:
        """The packet that just fills a frame."""
        return self.link.payload_bits // 8 - 6

    @property
    def overhead(self) -> float:
        """The share of the link's rate that framing takes."""
        return 1 - 8 * self.packet_bytes / (self.frame_symbols * self.link.bits_per_symbol)

    @cached_property
    def codec(self) -> _native.Mode:
        shares = np.array(self.distribution) / sum(self.distribution)
        return _native.Mode(self.name, self.id, self.link.codec_for(shares), self.pilot_spacing)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("link", "codec")}


@cache
def _table() -> dict[str, Mode]:
    rows = csv.DictReader(Path(__file__).with_name("modes.csv").read_text().splitlines())
    return {
        row["name"]: Mode(
            row["name"],
            int(row["id"]),
            int(row["qam"]),
            float(row["bits_per_symbol"]),
            row["matcher"],
            row["frame"],
            int(row["pilot_spacing"]),
            float(row["threshold_db"]),
            tuple(map(float, row["distribution"].split())),
        )
        for row in rows
    }


def modes() -> dict[str, Mode]:
    """All modes by name, from the most robust to the fastest; those with short frames last."""
    return dict(_table())


def mode_named(name: str) -> Mode:
    if not isinstance(name, str) or name not in _table():
        raise ValueError(
            f"mode {name!r:.40} is unknown; use one that 'gr_shaping modes' lists, such as "
            f"{DEFAULT_MODE}"
        )
    return _table()[name]
