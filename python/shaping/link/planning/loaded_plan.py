# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan of a loaded link: its rows, its code, and the groups of carriers that are alike."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...arguments import Flags, Floats
from ...targets import exact
from ..codes.code import Code
from .carrier_classes import BIT, STEPS_PER_DB, classes
from .loading import DEEPEST, Choice, best_choices
from .loading_codes import CodeChoice
from .nr_code import is_nr

LEAST_RATE = 0.1

# Up to each code rate, the share of a uniform link's word that weakest bits fill at its start, as
# searched with the decoder.
_WEAK_START = ((0.55, 0.2), (0.63, 0.0), (0.7, 1.0), (1, 0.16))


@dataclass(frozen=True)
class Group:
    carriers: tuple[int, ...]
    sections: tuple[int, ...]
    """For each level of the label of I or Q, from the sign: its section of the code word."""
    matched_bits: int
    """That its matcher takes in a frame; 0 for uniform QAM."""

    @property
    def levels(self) -> int:
        return len(self.sections)

    @property
    def amplitudes(self) -> int:
        return 1 << (self.levels - 1)

    def values(self, rows: int) -> int:
        """The I and Q that it has in a frame."""
        return 2 * rows * len(self.carriers)

    def frame_bits(self, rows: int) -> int:
        """That it takes in a frame, parity included."""
        return self.matched_bits + self.values(rows) * (1 if self.matched_bits else self.levels)


@dataclass(frozen=True)
class LoadedPlan:
    code: Code
    rows: int
    powers: tuple[int, ...]
    """Of each carrier, in steps and but for a constant."""
    groups: tuple[Group, ...]
    payload_bits: int


def make_loaded_plan(
    snr_db: Floats, rate: float | None, shaped: bool, codes: Sequence[CodeChoice], margin_db: float
) -> tuple[LoadedPlan, float]:
    """Also gives by how many dB these SNRs should lie above the threshold."""
    best_db = float(snr_db.max())
    gains = np.rint((snr_db - best_db).clip(-1000) * STEPS_PER_DB).astype(np.int64).clip(-DEEPEST)
    if rate is None:
        snr = int(np.floor((best_db - margin_db) * STEPS_PER_DB))
        choices = best_choices(gains, shaped, None, snr, codes)
        if not choices or choices[0].payload < LEAST_RATE * BIT * len(gains):
            raise ValueError(
                f"snr_db, at {best_db:.1f} dB on the best carrier, bears less than {LEAST_RATE} "
                f"bit a symbol with margin_db={margin_db:g} and this code; raise the power, or "
                "leave out the weakest carriers"
            )
    else:
        choices = best_choices(gains, shaped, int(np.ceil(rate * len(gains) * BIT)), None, codes)
        if not choices:
            raise ValueError(_why_not(rate, gains > -DEEPEST, shaped, codes))
    plan, needed = min(
        ((_plan_of(choice, rate is not None), choice.needed) for choice in choices),
        key=lambda own: own[1] if rate else -own[0].payload_bits / own[0].rows,
    )
    return plan, best_db - needed / STEPS_PER_DB


def _why_not(rate: float, is_alive: Flags, shaped: bool, codes: Sequence[CodeChoice]) -> str:
    most = 10 * is_alive.mean() * (1 - codes[-1].parity_share)
    if rate > 0.9 * most:
        cure = f"they carry less than {most:.2f}; lower it"
    else:
        cure = "use a longer code, such as the default, or one with less parity"
    return (
        f"no {'shaped' if shaped else 'uniform'} link carries bits_per_symbol={rate:g} on the "
        f"{is_alive.sum()} live carriers of {len(is_alive)} with this code: {cure}"
    )


def _plan_of(choice: Choice, is_least: bool) -> LoadedPlan:
    """What a frame holds beyond the payload comes off the matchers, or else becomes parity.

    The payload is whole bytes. It is rounded up if the choice's `is_least`, and else down.
    """
    load, table = choice.load, classes()
    shaped = load.free_bits < load.bits
    can_be_cut = (load.entropy - load.free_bits * BIT) // 4
    code, rows = choice.code.made(load.bits, load.entropy - choice.payload - can_be_cut, shaped)

    groups = []
    for own in np.unique(choice.classes[choice.classes > 0])[::-1].tolist():
        carriers = tuple(np.flatnonzero(choice.classes == own).tolist())
        levels, entropy = int(table.levels[own]), int(table.entropies[own])
        matched = -(-2 * rows * len(carriers) * (entropy - BIT) // BIT)
        is_matched = entropy < levels * BIT
        groups.append(Group(carriers, _shaped_sections(levels, is_matched), matched * is_matched))

    def room() -> int:
        return sum(group.frame_bits(rows) for group in groups) - (code.n - code.k)

    if shaped:
        whole, part = divmod(choice.payload * rows, 8 * BIT)
        surplus = room() - 8 * (whole + (is_least and part > 0))
        groups = _cut(groups, min(max(surplus, 0), can_be_cut * rows // BIT))
    else:
        groups = _in_uniform_order(groups, code)
    is_used = choice.classes > 0
    powers = np.where(is_used, choice.powers - choice.powers[is_used].max(), 0)
    return LoadedPlan(code, rows, tuple(powers.tolist()), tuple(groups), room() // 8 * 8)


def _cut(groups: list[Group], bits: int) -> list[Group]:
    cuts = exact.apportion([group.matched_bits for group in groups], bits)
    return [
        replace(group, matched_bits=max(group.matched_bits - cut, 1)) if cut else group
        for group, cut in zip(groups, cuts, strict=True)
    ]


def _shaped_sections(levels: int, is_matched: bool) -> tuple[int, ...]:
    """Matched levels from the weakest, then the other levels, then the signs from the strongest."""
    depths = range(levels - 2, -1, -1)
    return (10 - levels, *(depth if is_matched else 4 for depth in depths))


def _in_uniform_order(groups: list[Group], code: Code) -> list[Group]:
    """A label's weakest bit goes to the word's start, which has the most checks, or to its end.

    The others lie between, from the strongest. 5G's words take all from the strongest.
    """
    carriers = sum(len(group.carriers) for group in groups)
    bits = sum(len(group.carriers) * group.levels for group in groups)
    start = next(share for rate, share in _WEAK_START if Fraction(code.k, code.n) <= rate)
    share = 0 if is_nr(code) else min(start * bits / carriers, 1)
    ordered = []
    for group in groups if start else reversed(groups):
        between = tuple(range(6 - group.levels, 5))
        is_early = [int((i + 1) * share) > int(i * share) for i in range(len(group.carriers))]
        for early, section in ((True, 0), (False, 5)):
            own = [one for one, side in zip(group.carriers, is_early, strict=True) if side == early]
            if own:
                ordered.append(Group(tuple(own), (*between, section), 0))
    return ordered
