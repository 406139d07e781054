# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Meter and the Error Counter have in common."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Report = dict[str, Any]


class Backlog:
    """Items that have come and are not done with. `first` is the number of the oldest."""

    def __init__(self, dtype: DTypeLike) -> None:
        self._store = np.empty(1 << 16, dtype)
        self._head = self._tail = self.first = 0

    def __len__(self) -> int:
        return self._tail - self._head

    @property
    def total(self) -> int:
        return self.first + len(self)

    @property
    def items(self) -> NDArray[Any]:
        """Valid until the next append()."""
        return self._store[self._head : self._tail]

    def append(self, values: NDArray[Any]) -> None:
        if self._tail + len(values) > len(self._store):
            kept = self.items
            self._store = np.empty(max(2 * (len(kept) + len(values)), 1 << 16), kept.dtype)
            self._store[: len(kept)] = kept
            self._head, self._tail = 0, len(kept)
        self._store[self._tail : self._tail + len(values)] = values
        self._tail += len(values)

    def drop(self, count: int) -> None:
        count = min(count, len(self))
        self._head += count
        self.first += count


class Comparison(ABC):
    """Its owner appends to the two backlogs, and calls advance()."""

    sent: Backlog
    received: Backlog
    lead: int
    """By how many items one backlog may be longer than the other."""

    @abstractmethod
    def restart(self) -> None:
        """Two new streams begin. What was counted stays."""

    @abstractmethod
    def advance(self, is_last: bool = False) -> list[Report]:
        """Compares what it can; if this `is_last`, without waiting for more."""

    @abstractmethod
    def give_up_sent(self, count: int) -> list[Report]:
        """So many of the oldest sent items will never be received."""

    def ended(self) -> list[Report]:
        """Both streams are over, and advance() has had its last call."""
        return []
