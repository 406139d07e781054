# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's modes: the rows of the three tables in this folder, and users' own."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from ..arguments import integer, real
from ..link.codes.ldpc import FRAMES
from ..link.codes.nr import native_graph
from ..link.constellations.quadrant import Quadrant
from ..link.link import Link
from ..link.planning.layout import Word
from ..link.planning.square_layout import SquareLayout, steered_on
from ..link.rates import capacity_snr
from ..matchers.b2b.design import B2B
from ..targets.maxwell_boltzmann import maxwell_boltzmann

DEFAULT_MODE = "qam64-4.0"
HEAD_SYMBOLS = 176
ROLL_OFF = 0.25
FITTED_MARGIN_DB = 0.5
"""Above their mode's threshold, fitted frames arrive."""
USER_IDS = range(_native.FIRST_USER_MODE, 128)

_PILOT_SPACINGS = {4: 36, 16: 45, 64: 60, 256: 81, 1024: 90}
_LEAST_PILOTS, _LEAST_PAYLOAD_BITS = 8, 128


@dataclass(frozen=True)
class Mode:
    """A link and its pilots. A frame's header names it by `id`. Mode.of() makes one of any link.

    >>> shaping.modes()["qam64-4.0"].id
    10
    >>> mine = shaping.Mode.of(shaping.Link(64, 4.2, "steered"), id=112, name="mine")
    >>> sender, receiver = shaping.ModemTx(mine), shaping.ModemRx(modes=[mine])
    """

    name: str
    id: int
    qam: int
    bits_per_symbol: float
    matcher: str
    frame: str
    pilot_spacing: int
    threshold_db: float
    """The measured Es/N0 at which one frame in a hundred is lost; NaN if it is not known."""
    distribution: tuple[float, ...]
    """The link's, rounded; working it out for every mode would delay a receiver by seconds."""
    peak_limit_db: float | None = None
    """The level, over the symbols' mean power, to which the transmitter reduces the peaks."""
    code: str | None = None
    """Left out, the link picks it."""
    points: tuple[complex, ...] = ()
    """With `target`, a quadrant that takes the place of the square one."""
    target: tuple[float, ...] = ()
    reported_db: float | None = None
    """What a receiver reports at the threshold: less, by its own loss and by the distortion."""
    is_rung: bool = False
    """Whether it is there only for a Station's ladder."""
    design: tuple[float, ...] = ()
    """The entropy, m and j that the link picks for guarded b2b; picking them again is slow."""
    own_link: Link | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(
        cls,
        link: Link,
        id: int = USER_IDS[0],
        name: str = "",
        peak_limit_db: float | None = None,
        threshold_db: float | None = None,
    ) -> "Mode":
        """A mode for the transmitter's `mode` and the receiver's `modes`; both need the same.

        id: from 112 to 127, which no release will use.
        peak_limit_db: reduces the peaks to this level over the mean power, such as 3.
        threshold_db: the Es/N0 that it needs, for a Station's ladder.
        """
        if not isinstance(link, Link):
            raise TypeError(
                f"link must be such as shaping.Link(64, 4.2), not {type(link).__name__}"
            )
        if link.carriers > 1:
            raise ValueError(
                "the modem has one carrier; send a loaded link with the Shaped OFDM Transmitter"
            )
        id = integer("id", id, USER_IDS[0], USER_IDS[-1])
        if not isinstance(name, str) or name in _table():
            raise ValueError(f"name must be a text that no mode has yet, not {name!r:.40}")
        usual = _PILOT_SPACINGS[
            min(_PILOT_SPACINGS, key=lambda qam: abs(math.log(qam / link.qam) - 0.01))
        ]
        sizes = range(8, min(link.symbols // _LEAST_PILOTS + 1, 128))
        spacings = [size for size in sizes if link.symbols % size == 0]
        if not spacings:
            raise ValueError(
                f"link has {link.symbols} symbols, which do not make {_LEAST_PILOTS} or more equal "
                "groups of 8 to 127 between pilots; use a multiple of 8 from 64 on, such as 256"
            )
        if link.payload_bits < _LEAST_PAYLOAD_BITS:
            raise ValueError(
                f"link carries {link.payload_bits} bits, but a frame of the modem needs "
                f"{_LEAST_PAYLOAD_BITS}; use more symbols"
            )
        return cls(
            name or f"user-{id}",
            id,
            link.qam,
            link.bits_per_symbol,
            link.matcher,
            getattr(link.fec, "frame", ""),
            min(spacings, key=lambda size: abs(size - usual)),
            math.nan if threshold_db is None else real("threshold_db", threshold_db, -20, 60),
            tuple(link.distribution.tolist()),
            None if peak_limit_db is None else real("peak_limit_db", peak_limit_db, 0, 20),
            own_link=link,
        )

    @cached_property
    def link(self) -> Link:
        if self.own_link:
            return self.own_link
        if self.design:
            entropy, m, j = self.design
            layout = SquareLayout(self.qam, Word(FRAMES[self.frame]))
            target = maxwell_boltzmann(layout.alphabet, entropy)
            guarded = B2B(target, layout.room(0).values, int(m), j=int(j))
            return Link(self.qam, None, guarded, self.frame, code=self.code)
        limit = "mean" if self.peak_limit_db is None else "peak"
        link = Link(
            self.qam, self.bits_per_symbol, self.matcher, self.frame, code=self.code, limit=limit
        )
        if not (self.points and link.design):
            return link
        design = B2B(self.target, link.design.n, link.design.m, overflow="steer")
        return Link(Quadrant(self.points), None, design, self.frame, code=link.fec.rate)

    @property
    def spins(self) -> bool:
        """Whether data symbols get random quarter turns, as those on a Constellation do.

        The receiver would take a mean for a carrier leak, and points on a line for IQ imbalance.
        """
        return bool(self.own_link and self.own_link.constellation)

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
    def peak_to_average_db(self) -> float:
        """Of the power that one sample in 10,000 exceeds. With `threshold_db`, the peak SNR."""
        return 10 * math.log10(self.codec.peak_to_average())

    @cached_property
    def codec(self) -> _native.Mode:
        if self.own_link:
            coding = self.own_link.codec
        else:
            coding = self.link.codec_for(np.array(self.distribution) / sum(self.distribution))
        limit = math.inf if self.peak_limit_db is None else self.peak_limit_db
        shaped = self.matcher != "uniform" and self.peak_limit_db is None
        fitted = _fitted_parts(), shaped, self._fitted_snr_db()
        return _native.Mode(
            self.name, self.id, coding, self.pilot_spacing, limit, self.spins, *fitted
        )

    def _fitted_snr_db(self) -> float:
        """At which fitted frames must arrive, with any distortion counted as noise."""
        threshold_db = self.threshold_db
        if self.peak_limit_db is not None:
            threshold_db = math.nan if self.reported_db is None else self.reported_db
        if math.isnan(threshold_db):  # no link does better
            threshold_db = capacity_snr(self.bits_per_symbol) + 0.5
        return threshold_db + FITTED_MARGIN_DB

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("link", "codec")}

    def __str__(self) -> str:
        return self.name


@cache
def _fitted_parts() -> _native.FittedParts:
    matchers = [steered_on(amplitudes).codec for amplitudes in (2, 4, 8, 16)]
    return _native.FittedParts([native_graph(1), native_graph(2)], matchers)


def _from_row(row: dict[str, str], is_rung: bool) -> Mode:
    def numbers(column: str, kind: type = float) -> Any:
        return tuple(map(kind, row.get(column, "").split()))

    return Mode(
        row["name"],
        int(row["id"]),
        int(row["qam"]),
        float(row["bits_per_symbol"]),
        row["matcher"],
        row["frame"],
        int(row["pilot_spacing"]),
        float(row["threshold_db"]),
        numbers("distribution"),
        next(iter(numbers("peak_limit_db")), None),
        row.get("code") or None,
        numbers("points", complex),
        numbers("target"),
        next(iter(numbers("reported_db")), None),
        is_rung,
        numbers("design"),
    )


@cache
def _table() -> dict[str, Mode]:
    return {
        row["name"]: _from_row(row, name == "rungs.csv")
        for name in ("modes.csv", "peak_modes.csv", "rungs.csv")
        for row in csv.DictReader(Path(__file__).with_name(name).read_text().splitlines())
    }


def modes() -> dict[str, Mode]:
    """All modes by name: those for mean power, for a peak limit, and for a Station's ladders."""
    return dict(_table())


def mode_named(name: str | Mode, others: Sequence[Mode] = ()) -> Mode:
    if isinstance(name, Mode):
        return name
    known = _table() | {mode.name: mode for mode in others}
    if not isinstance(name, str) or name not in known:
        raise ValueError(
            f"mode {name!r:.40} is unknown; use one that 'gr_shaping modes' lists, such as "
            f"{DEFAULT_MODE}"
        )
    return known[name]


def with_own(others: Sequence[Mode] | Mode) -> list[Mode]:
    """The tables' modes and the user's."""
    found = {mode.id: mode for mode in _table().values()}
    for mode in others if isinstance(others, (list, tuple)) else [others]:
        if not isinstance(mode, Mode):
            raise TypeError(
                f"modes must be a list of shaping.Mode.of(link), not of {type(mode).__name__}"
            )
        for other in () if found.get(mode.id) is mode else found.values():
            if (other.id == mode.id or other.name == mode.name) and _signal(other) != _signal(mode):
                raise ValueError(
                    f"modes {other} and {mode} have the same id or name; give each its own"
                )
        found[mode.id] = mode
    return list(found.values())


def _signal(mode: Mode) -> tuple[Any, ...]:
    return mode.id, mode.name, mode.link.fingerprint, mode.peak_limit_db
