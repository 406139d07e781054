# SPDX-License-Identifier: GPL-3.0-or-later
"""A link whose carriers each have a power, a constellation and an entropy of their own."""

import hashlib
import os
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native, arguments
from ..arguments import Floats, frozen
from ..files import PathLike
from ..matchers.design import Design
from . import loaded_file
from .carrier_snrs import checked_snrs, read_carrier_snrs
from .codes.code import Code
from .link import Link
from .planning.carrier_classes import ratios
from .planning.designs import sampled_distribution
from .planning.loaded_plan import LEAST_RATE, LoadedPlan, make_loaded_plan
from .planning.loading_codes import SHORTFALLS, CodeChoice, NrCode, WholeCode
from .planning.nr_code import MAX_SYMBOLS, MIN_SYMBOLS, Decoding
from .planning.parts import codes_of
from .planning.square_layout import steered_on

MARGIN_DB = 1.0


class LoadedLink(Link):
    """What Link.loaded() and Link.load() give. Symbol i of a frame is on carrier i % `carriers`.

    >>> link = shaping.Link.loaded([24, 18, 12, 6, -20], 4.0, "steered")
    >>> link.carrier_qam.tolist()
    [1024, 1024, 256, 16, 0]

    `margin_db` is the forecast of how far `carrier_snr_db`, the SNRs that it was planned for, lie
    above the threshold. `qam` is the largest constellation, and `design` is None, since each group
    of like carriers has its own.
    """

    plan: LoadedPlan
    carrier_snr_db: Floats
    margin_db: float

    def __init__(self, plan: LoadedPlan, snr_db: Floats, margin_db: float, crc: bool) -> None:
        self._set(crc=crc)
        if plan.payload_bits <= self.crc_bits:
            raise ValueError(f"crc takes 32 bits of only {plan.payload_bits}; use crc=False")
        self._set(
            plan=plan,
            carrier_snr_db=frozen(snr_db),
            margin_db=margin_db,
            carriers=len(snr_db),
            qam=4 ** max(group.levels for group in plan.groups),
            fec=plan.code,
            design=None,
            bit_order=(),
            payload_bits=plan.payload_bits - self.crc_bits,
            symbols=plan.rows * len(snr_db),
        )

    def _by_carrier(self, of_groups: Sequence[Any]) -> NDArray[Any]:
        given = np.array(of_groups)
        values = np.zeros((self.carriers, *given.shape[1:]), given.dtype)
        for group, value in zip(self.plan.groups, given, strict=True):
            values[list(group.carriers)] = value
        values.flags.writeable = False
        return values

    @cached_property
    def carrier_qam(self) -> NDArray[np.int64]:
        """The number of each carrier's points; 0 if it is off."""
        return self._by_carrier([4**group.levels for group in self.plan.groups])

    @cached_property
    def carrier_power(self) -> Floats:
        """Their mean is 1."""
        powers = np.where(self.carrier_qam > 0, ratios(np.array(self.plan.powers)), 0)
        return frozen(powers * (self.carriers / powers.cumsum()[-1]))

    @cached_property
    def carrier_entropy(self) -> Floats:
        """The bits that each carrier's symbol takes, parity included."""
        rows, groups = self.plan.rows, self.plan.groups
        return self._by_carrier([own.frame_bits(rows) / rows / len(own.carriers) for own in groups])

    @cached_property
    def carrier_gains(self) -> Floats:
        gains = 10 ** ((self.carrier_snr_db - self.carrier_snr_db.max()).clip(-200) / 10)
        return frozen(gains / gains.mean())

    @cached_property
    def _designs(self) -> list[Design | None]:
        return [
            steered_on(group.amplitudes).resized(group.values(self.plan.rows), group.matched_bits)
            if group.matched_bits
            else None
            for group in self.plan.groups
        ]

    @cached_property
    def _group_shares(self) -> list[Floats]:
        return [
            sampled_distribution(design) if design else np.ones(group.amplitudes) / group.amplitudes
            for group, design in zip(self.plan.groups, self._designs, strict=True)
        ]

    @cached_property
    def distribution(self) -> Floats:
        """Of the amplitudes 1, 3, 5, ... of I and Q, with a row for each carrier."""
        most = max(map(len, self._group_shares))
        return self._by_carrier([np.pad(own, (0, most - len(own))) for own in self._group_shares])

    @cached_property
    def codec(self) -> _native.Link:
        """The C++ codec that NumPy calls and blocks run."""
        plan = self.plan
        groups = [
            _native.CarrierGroup(
                carriers=group.carriers,
                distribution=shares.tolist(),
                sections=group.sections,
                matcher=design.codec if design else None,
            )
            for group, design, shares in zip(
                plan.groups, self._designs, self._group_shares, strict=True
            )
        ]
        carriers = _native.CarrierPlan(
            rows=plan.rows,
            powers=self.carrier_power.tolist(),
            groups=groups,
            payload_bits=plan.payload_bits,
        )
        codec = _native.Link(self.fec.codec, carriers)
        return codec.with_crc() if self.crc else codec

    @cached_property
    def fingerprint(self) -> str:
        """Equal fingerprints mean that the two ends understand each other."""
        return hashlib.sha256(loaded_file.identity(self.plan, self.crc).encode()).hexdigest()[:16]

    def save(self, path: PathLike) -> None:
        """Writes a JSON file for Link.load(), which gives the same mapping on any machine."""
        content = loaded_file.Content(self.plan, self.carrier_snr_db, self.margin_db, self.crc)
        loaded_file.write(path, content, self.fingerprint)

    @property
    def matcher(self) -> str:
        return "steered" if self.shaped_symbols else "uniform"

    @property
    def modulation(self) -> str:
        return f"{self.carriers} carriers"

    @property
    def shaped_symbols(self) -> int:
        """Those of a frame that a matcher decides."""
        return self.plan.rows * sum(
            len(own.carriers) for own in self.plan.groups if own.matched_bits
        )

    @property
    def parity(self) -> str:
        return "signs" if self.shaped_symbols else "unshaped symbols"

    def resized(self, symbols: int, payload_bits: int | None = None) -> Link:
        raise ValueError(
            "a loaded link has one length; plan another with Link.loaded(..., code='nr', "
            "symbols=...). For packets of any length, use the Shaped OFDM Transmitter"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_designs"}


def planned(
    snr_db: Any,
    bits_per_symbol: float | None,
    matcher: str,
    frame: str,
    code: str | Code | None,
    symbols: int | None,
    margin_db: float | None,
    decoding: Decoding,
    crc: bool,
) -> LoadedLink:
    """The arguments are those of Link.loaded()."""
    is_file = isinstance(snr_db, (str, os.PathLike))
    snrs = read_carrier_snrs(snr_db) if is_file else checked_snrs(snr_db)
    shaped = arguments.choice("matcher", matcher, ("steered", "uniform")) == "steered"
    crc = arguments.flag("crc", crc)
    if bits_per_symbol is not None:
        if margin_db is not None:
            raise ValueError("margin_db picks the rate; leave it out, or else bits_per_symbol")
        bits_per_symbol = arguments.real("bits_per_symbol", bits_per_symbol, LEAST_RATE, 10)
    margin = MARGIN_DB if margin_db is None else arguments.real("margin_db", margin_db, -10, 60)
    codes = _choices(len(snrs), code, frame, symbols, decoding)
    plan, found_margin = make_loaded_plan(snrs, bits_per_symbol, shaped, codes, margin)
    return LoadedLink(plan, snrs, found_margin, crc)


def _choices(
    carriers: int, code: str | Code | None, frame: str, symbols: int | None, decoding: Decoding
) -> list[CodeChoice]:
    if not (isinstance(code, str) and code == "nr"):
        if symbols is not None:
            raise ValueError("symbols needs code='nr'; any other code has a length of its own")
        return [WholeCode(own, carriers) for own in codes_of(code, frame=frame, **vars(decoding))]
    if frame != "normal":
        raise ValueError("frame is DVB-S2's; with code='nr' leave it out, and give symbols")
    if symbols is not None:
        symbols = arguments.integer("symbols", symbols, MIN_SYMBOLS, MAX_SYMBOLS)
    if symbols is None or symbols % carriers:
        whole = -(-(symbols or 1024) // carriers) * carriers
        raise ValueError(
            f"code='nr' needs a frame of whole rows of {carriers} carriers, such as symbols={whole}"
        )
    return [NrCode(Fraction(rate), symbols // carriers, decoding) for rate in SHORTFALLS]


def from_file(path: PathLike, code: Code | None, decoding: Decoding) -> LoadedLink:
    content, fingerprint = loaded_file.read(path, code, decoding)
    link = LoadedLink(*content)
    if link.fingerprint != fingerprint:
        raise ValueError(
            f"{path} is damaged or was edited: its fields do not give its fingerprint; plan a "
            "changed link with Link.loaded()"
        )
    try:
        _ = link.codec
    except ValueError as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    return link
