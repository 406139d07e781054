# SPDX-License-Identifier: GPL-3.0-or-later
"""What a link picks when it is not told: the code, the bit order and the matcher's design.

These choices fix mappings, so they come from choices.json and from exact arithmetic.
"""

import json
import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

from ...arguments import choice, real
from ...matchers.b2b.design import B2B
from ...matchers.ccdm import CCDM
from ...matchers.design import Design
from ...matchers.ess import ESS
from ...targets.maxwell_boltzmann import maxwell_boltzmann
from ..codes.ldpc import FRAMES, data_bits

LEVELS = {4: 1, 16: 2, 64: 3, 256: 4, 1024: 5}
"""Bits in the label of I or of Q."""

MATCHERS = ("steered", "b2b", "ccdm", "ess", "uniform")

# Each divides every frame. Longer blocks lose less, but take longer to design.
_ESS_LENGTHS = {2: 270, 4: 270, 8: 270, 16: 135}


class Layout:
    """The sizes that follow from square QAM and a frame."""

    unit = "amplitudes"

    def __init__(self, qam: int, frame: str) -> None:
        self.qam = choice("qam", qam, LEVELS)
        self.frame = choice("frame", frame, FRAMES)
        self.levels = LEVELS[self.qam]
        self.amplitudes = 1 << self.levels - 1
        self.values = FRAMES[frame] // self.levels
        self.symbols = self.values // 2
        self.label_bits = FRAMES[frame] - self.values
        self.codes = data_bits(frame)
        # Parity bits are uniform, so they can only be signs.
        self.shaped_codes = {rate: k for rate, k in self.codes.items() if k >= self.label_bits}

    @property
    def choices(self) -> Any:
        return _choices()[self.frame][str(self.qam)]

    @property
    def matched_bits(self) -> int:
        """The most that a matcher can put in a frame."""
        return self.label_bits

    def payload_bits(self, code: str, design: Design | None) -> int:
        if design is None:
            return self.codes[code] - self.label_bits + self.matched_bits
        return self.codes[code] - self.label_bits + self.values // design.n * design.m

    def best_code(self, bits: int) -> str:
        """The code with which a shaped payload needs the least SNR."""
        limits = self.choices["shaped up to"]
        fitting = (code for code, limit in limits.items() if bits <= limit * self.symbols + 8)
        best = self.codes[next(fitting, list(self.codes)[-1])]
        # Below the rates that were searched, the signs must still leave the amplitudes their share.
        most = min(best, bits + self.label_bits - self.values // 4)
        lower = [code for code, k in self.shaped_codes.items() if k <= most]
        return lower[-1] if lower else next(iter(self.shaped_codes))

    def best_order(self, code: str, shaped: bool) -> Sequence[int]:
        return list(map(int, self.choices["shaped order" if shaped else "uniform order"][code]))

    def design(self, matcher: str, m: int) -> Design:
        """A matcher of least energy that puts m bits in a frame's amplitudes."""
        n, size = self.values, self.amplitudes
        if matcher == "ess":
            length = _ESS_LENGTHS[size]
            return ESS(size, length, m=-(-m // (n // length)))
        if matcher == "steered":
            return _steered(size).resized(n, m)
        return fitted_design(matcher, partial(maxwell_boltzmann, size), n, m, self.levels - 1)


@cache
def _steered(amplitudes: int) -> B2B:
    """Its codes include the Maxwell-Boltzmann distributions of every entropy."""
    target = maxwell_boltzmann(amplitudes, parameter=1 / amplitudes**2)
    return B2B(target, 1024, overflow="steer")


@cache
def _choices() -> Any:
    return json.loads(Path(__file__).with_name("choices.json").read_text())


def choose(
    layout: Layout, bits_per_symbol: float | None, matcher: str | Design, code: str | None
) -> tuple[str, Design | None]:
    """The code rate, and the matcher's design unless the link is uniform."""
    plain = not isinstance(matcher, Design) and (
        choice("matcher", matcher, MATCHERS) == "uniform" or layout.levels == 1
    )
    if plain and layout.amplitudes.bit_count() > 1:
        raise ValueError(
            f"matcher 'uniform' needs 4, 8, 16, ... points, not {layout.qam}; use 'steered'"
        )
    codes = layout.codes if plain else layout.shaped_codes
    if code is not None:
        codes = {choice(f"code for this {layout.qam}-QAM link", code, codes): codes[code]}
    if bits_per_symbol is None and not isinstance(matcher, Design) and not (plain and code):
        raise ValueError(f"give bits_per_symbol, such as {layout.levels * 1.2:.1f}")
    wanted = 0 if bits_per_symbol is None else _payload_bits(layout, bits_per_symbol)

    design = _fitting(layout, matcher) if isinstance(matcher, Design) else None
    carried = {rate: layout.payload_bits(rate, design) for rate in codes}
    enough = [rate for rate, bits in carried.items() if bits >= wanted]
    if not enough:
        most = math.floor(max(carried.values()) / layout.symbols * 100) / 100
        raise ValueError(
            f"bits_per_symbol={bits_per_symbol:g} is more than this {layout.qam}-QAM link can "
            f"carry; use {most:g} or less, or a larger qam"
        )
    if design and not wanted and not code:
        # The first code that is at least as high as what the resulting rate calls for.
        suited = (c for c in enough if layout.codes[layout.best_code(carried[c])] <= codes[c])
        return next(suited, enough[-1]), design
    if design or plain:
        return enough[0], design
    wanted += -wanted % 8
    code = code or layout.best_code(wanted)
    m = wanted - codes[code] + layout.label_bits
    if m < layout.values // 100:
        raise ValueError(
            f"code {code} leaves the matcher nothing to carry; raise bits_per_symbol or lower code"
        )
    return code, layout.design(str(matcher), m)


def _payload_bits(layout: Layout, bits_per_symbol: float) -> int:
    rate = real("bits_per_symbol", bits_per_symbol, 0.1, 10)
    bits = math.floor(rate * layout.symbols)
    return bits if bits / layout.symbols >= rate - 1e-12 else bits + 1


def _fitting(layout: Layout, design: Design) -> Design:
    if design.alphabet != layout.amplitudes:
        raise ValueError(
            f"matcher has {design.alphabet} symbols, but {layout.qam}-QAM has "
            f"{layout.amplitudes} {layout.unit}; give it a symbol for each"
        )
    if design.n > layout.values:
        raise ValueError(
            f"matcher has n={design.n}; a frame has room for n={layout.values} or less"
        )
    return design


def fitted_design(
    matcher: str, target_of: Callable[[float], Any], n: int, m: int, most: float
) -> Design:
    """Guarded b2b or CCDM for m bits, given the target of each entropy up to `most`."""

    # The target's entropy, in steps of 1e-4 bit, is the rate plus what the matcher loses.
    def at(steps: int, **options: Any) -> Design:
        target = target_of(min(steps / 10000, most))
        return B2B(target, n, **options) if matcher == "b2b" else CCDM(target, n, **options)

    steps = 10000 * m // n
    steps += 10000 * (m - at(steps).m) // n
    while matcher == "ccdm" and (carried := at(steps).m) < m:
        if steps >= 10000 * most:
            raise ValueError(
                "bits_per_symbol leaves no room for CCDM's rate loss; lower it by 0.1, or use "
                "matcher='b2b' or 'uniform'"
            )
        steps += 1 + 10000 * (m - carried) // n
    return at(steps, m=m)


def bit_order(
    layout: Layout, code: str, shaped: bool, given: Sequence[int] | None
) -> tuple[int, ...]:
    levels = range(layout.levels)
    if given is None:
        return tuple(layout.best_order(code, shaped))
    order = tuple(given) if isinstance(given, Sequence) else ()
    if len(order) != len(levels) or set(order) != set(levels) or (shaped and order[-1] != 0):
        raise ValueError(
            f"bit_order must list each level once{', the sign last' if shaped else ''}, "
            f"such as {tuple(reversed(levels))}"
        )
    return tuple(map(int, order))
