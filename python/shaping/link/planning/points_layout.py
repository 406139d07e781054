# SPDX-License-Identifier: GPL-3.0-or-later
"""Any Constellation. All choices come from its integer grid and from exact arithmetic."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from ... import _native
from ...arguments import Floats
from ...matchers.design import Design
from ...targets import exact
from ...targets.least_cost import tilted, with_entropy
from ...targets.target import MAX_ALPHABET
from ..codes.code import Code
from ..codes.ldpc import FRAMES
from ..constellations.constellation import Constellation
from ..constellations.levels import distinct
from . import forecast
from .designs import fitted_design, steered
from .forecast import Section
from .layout import EXPONENTS, Layout, Room, Word


class PointsLayout(Layout):
    """The matcher picks a group of points for as many symbols as the code's data bits can label.

    The rest of the code word goes on their signs, if there are any, and then on plain symbols.
    """

    def __init__(
        self, points: Constellation, word: Word, matcher: str | Design | None, limit: str = "mean"
    ) -> None:
        self.points, self.word, self.limit = points, word, limit
        self.size, self.name, self.levels = len(points), points.name, points.label_bits
        # A design over more symbols than there are groups decides some of the signs too.
        signs = len(points.sign_levels)
        if isinstance(matcher, Design):
            signs = next((s for s in range(signs) if (self.size >> s) == matcher.alphabet), signs)
        self.sign_levels, self.groups = points.sign_levels[:signs], points.groups(signs)
        self.alphabet = len(self.groups)
        self.unit = f"groups among its {self.size} points" if signs else "points"
        self.can_fill = matcher != "ccdm" and self.alphabet.bit_count() == 1
        self.plain_levels = self.size.bit_length() - 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PointsLayout) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[object, ...]:
        """All that need() depends on."""
        return self.points, self.word, self.sign_levels, self.limit

    @cached_property
    def different_points(self) -> int:
        return len(set(self.points.grid.values()))

    def word_bits(self, symbols: int, sent_data: int, block: int = 1) -> int:
        shaped = self._shaped_symbols(symbols, sent_data, block)
        return shaped * self.levels + (symbols - shaped) * self.plain_levels

    def room(self, k: int, block: int = 1) -> Room:
        most = self.word.symbols or self._symbols(-(-self.word.n // self.levels))
        shaped = self._shaped_symbols(most, k - self.word.unsent, block)
        label_bits = shaped * (self.levels - len(self.sign_levels))
        return Room(self.word.symbols or self._symbols(shaped), shaped, shaped, label_bits)

    def _shaped_symbols(self, most: int, sent_data: int, block: int) -> int:
        shaped_levels = self.levels - len(self.sign_levels)
        shaped = min(sent_data // shaped_levels, most) if shaped_levels else 0
        return shaped - shaped % block

    def _symbols(self, shaped: int) -> int:
        """In a DVB-S2 frame, multiples of 15 leave a modem a choice of pilot spacings."""
        n = self.word.n
        symbols = shaped + -(-max(n - shaped * self.levels, 0) // self.plain_levels)
        if symbols * self.levels == n or n not in FRAMES.values():
            return symbols
        return symbols + -symbols % 15

    def best_k(self, ks: Sequence[int], bits: int) -> int:
        """By a forecast. No rule would do: points that lie close together need far more parity."""
        if len(ks) == 1:
            return ks[0]
        rate = Fraction(bits, self.room(ks[-1]).symbols)

        def matched_with(k: int) -> Fraction:
            return rate * self.room(k).symbols - k + self.room(k).label_bits

        if len(self._distinct) < self.alphabet:  # the decoder may never tell the others apart
            ks = [k for k in ks if self._distinct_carry(matched_with(k), self.room(k).values)] or ks
        entropies, too_high = {}, None
        for k in ks:
            room, matched = self.room(k), matched_with(k)
            if matched < room.values // 50 + 1:
                too_high = k
                break
            rate_loss = 0 if self.can_fill else room.values // 50
            if matched <= self.matched_bits(room.values) - rate_loss:
                entropies[k] = matched / room.values, Fraction(1)
        otherwise = ks[max(ks.index(too_high) - 1, 0)] if too_high else ks[-1]
        return self._least_need(entropies) or otherwise

    def k_for_design(
        self, ks: Sequence[int], roomy: Sequence[int], design: Design, payload: Callable[[int], int]
    ) -> int:
        """The one that comes nearest to capacity. Each gives the design another rate."""
        entropy, choices = Fraction(design.m, design.n), {}
        for k in roomy:
            room = self.room(k)
            rate = (k - room.label_bits + entropy * room.values) / room.symbols
            least = forecast.capacity_snr(rate, self.points.is_real)
            choices[k] = entropy, least ** EXPONENTS[self.limit]
        return self._least_need(choices) or roomy[-1]

    def _least_need(self, choices: dict[int, tuple[Fraction, Fraction]]) -> int | None:
        """For each k, the matcher's entropy and a unit for the need."""
        if len(choices) < 2:
            return next(iter(choices), None)
        return _least_need(self, tuple(choices.items()))

    def need(self, k: int, entropy: Fraction, below: Fraction | None) -> Fraction | None:
        """The mean cost over the noise at the threshold, raised to some fixed power.

        None if it is not `below` that, or if no SNR is enough.
        """
        room, exponent = self.room(k), EXPONENTS[self.limit]
        rarities = np.full(self.size, forecast.RAREST)
        used = self._group_costs(entropy, 1)
        by_group = forecast.rarities_for(list(used.values()), entropy)
        for group, rarity in zip(used, by_group, strict=True):
            rarities[self.groups[group]] = rarity
        coordinates = np.array(list(self.points.grid.values()))
        plain, ranks = self._plain_points(), np.arange(1 << self.plain_levels)
        sections = (
            Section(room.shaped_symbols, coordinates, np.array(self.points.labels), rarities),
            Section(room.symbols - room.shaped_symbols, coordinates[plain], ranks, 0 * ranks),
        )
        costs = self.points.costs(exponent)
        cost = forecast.mean_of(sections, [costs, [costs[index] for index in plain]])

        def is_enough(variance: Fraction) -> bool:
            return below is None or cost**2 < below * variance**exponent

        variance = forecast.bearable_variance(sections, k, self.word.n, is_enough)
        return None if variance is None else cost**2 / variance**exponent

    @cached_property
    def _distinct(self) -> list[int]:
        return distinct(self.points.grid, self.groups, self.points.is_real)

    def _distinct_carry(self, bits: Fraction, values: int) -> bool:
        """With room for any matcher's rate loss."""
        most = Fraction(exact.log2(len(self._distinct)), exact.ONE)
        return len(self._distinct) > 1 and bits <= values * (most - Fraction(1, 50))

    def _group_costs(self, bits: Fraction, values: int) -> dict[int, int]:
        """Of the groups to send. A choice among those that coincide only uses up parity."""
        each = self.points.costs(EXPONENTS[self.limit])
        used = self._distinct if self._distinct_carry(bits, values) else range(self.alphabet)
        return {group: sum(each[index] for index in self.groups[group]) for group in used}

    def _plain_points(self) -> list[int]:
        """The indices of those that unshaped symbols use: the lowest labels, a power of two."""
        return np.argsort(self.points.labels)[: 1 << self.plain_levels].tolist()

    def best_order(self, k: int, shaped: bool) -> Sequence[int]:
        """The first bits of a DVB-S2 code are in most checks, so the weakest levels go there."""
        levels = self.points.levels_by_strength
        if shaped:
            return sorted(levels, key=lambda level: level in self.sign_levels)
        first = max(self.levels // 3, 1)
        return levels[:first] + levels[first:][::-1]

    def strongest_first(self) -> Sequence[int]:
        return self.points.levels_by_strength[::-1]

    def design(self, matcher: str, values: int, m: int) -> Design:
        if matcher == "ess":
            raise ValueError("matcher 'ess' is for square QAM; use 'steered' here")
        if self.alphabet > MAX_ALPHABET:
            raise ValueError(
                f"matcher {matcher!r} has up to {MAX_ALPHABET} symbols, but these labels leave "
                f"{self.alphabet} {self.unit}; use a number of points such as {1 << self.levels}"
            )
        used = self._group_costs(Fraction(m), values)
        costs = list(used.values())

        def over_all(target: list[Decimal]) -> tuple[Decimal, ...]:
            shares = dict(zip(used, target, strict=True))
            return tuple(shares.get(group, Decimal(0)) for group in range(self.alphabet))

        if matcher == "steered":
            return steered(over_all(tilted(costs, Decimal(4)))).resized(values, m)
        most = exact.log2(len(used)) / exact.ONE
        return fitted_design(matcher, lambda h: over_all(with_entropy(costs, h)), values, m, most)

    def codec(
        self, code: Code, design: Design | None, shares: Floats, order: Sequence[int]
    ) -> _native.Link:
        labels, room = self.points.labels, self.room(code.k, design.n if design else 1)
        shaped = room.shaped_symbols if design else 0
        plan = _native.PointPlan(
            points=self.points.points.tolist(),
            labels=labels,
            distribution=shares.tolist() if design else [],
            order=order,
            groups=[min(labels[index] for index in own) for own in self.groups] if design else [],
            sign_levels=len(self.sign_levels) if design else 0,
            shaped_symbols=shaped,
            plain_symbols=room.symbols - shaped,
            spreads=self.points.has_twins,
        )
        return _native.Link(code.codec, design.codec if design else None, plan)

    def distribution(self, k: int, design: Design | None, shares: Floats) -> Floats:
        room = self.room(k, design.n if design else 1)
        shaped = room.shaped_symbols / room.symbols if design else 0
        whole = np.zeros(self.size)
        for group, share in zip(self.groups, shares, strict=True):
            whole[group] = shaped * share / len(group)
        plain = self._plain_points()
        whole[plain] += (1 - shaped) / len(plain)
        return whole


@lru_cache(maxsize=256)
def _least_need(
    layout: PointsLayout, choices: tuple[tuple[int, tuple[Fraction, Fraction]], ...]
) -> int | None:
    """A code near the rate 4/5 is often the best, and spares the search for the others."""
    best, least = None, None
    for k, (entropy, unit) in sorted(choices, key=lambda one: abs(5 * one[0] - 4 * layout.word.n)):
        need = layout.need(k, entropy, None if least is None else least * unit)
        if need is not None:
            best, least = k, need / unit
    return best
