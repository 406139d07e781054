# SPDX-License-Identifier: GPL-3.0-or-later
"""What a b2b design needs to know of its inner code."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ...arguments import Floats
from ...immutable import Immutable
from ...targets.target import Target


class WordCode(Immutable, ABC):
    """A prefix-free code of 2**j equally likely words."""

    j: int
    longest: int
    """Symbols in the longest word."""
    _target: Target
    totals: Sequence[int]
    """How often each symbol occurs in all words together, by rank."""

    @property
    @abstractmethod
    def length_distribution(self) -> Floats:
        """The probability of each word length, from 0."""

    @property
    def mean_length(self) -> float:
        return sum(self.totals) / (1 << self.j)

    @property
    def mean_counts(self) -> list[float]:
        """The mean number of each symbol in a word, most probable symbol first."""
        return [total / (1 << self.j) for total in self.totals]

    @property
    def distribution(self) -> Floats:
        """The symbol frequencies in a long run of words."""
        return self._target.by_symbol(self.mean_counts) / self.mean_length

    @property
    def divergence(self) -> float:
        """Informational divergence from the target, in bit per output symbol."""
        return max(self._target.cost(self.mean_counts) - self.j, 0.0) / self.mean_length
