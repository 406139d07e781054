# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's inner code: the complete binary tree of 2**j words with the least divergence.

The divergence per symbol is a ratio, (total cost - j 2**j) / total length. Dinkelbach's method
minimises it: lower both symbols' costs by the current ratio, and take the tree of least total
cost. That is Tunstall's tree, since splitting a word adds its own cost and a constant to the total.
"""

import heapq
import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Floats, frozen, integer
from ...targets import exact
from ...targets.target import Target
from .word_code import WordCode

MAX_TREE_J = 16

_Tree = dict[tuple[int, int], int]
"""Inner nodes: how many there are with each number of (common, rare) symbols."""


class FixedToVariable(WordCode):
    """The optimal fixed-to-variable length code for a binary target, with j from 1 to 16.

    >>> shaping.FixedToVariable([0.8, 0.2], j=2).words
    [(0, 0, 0), (0, 0, 1), (0, 1), (1,)]

    `words[i]` is the tuple of symbols for the j bits that spell i. Words are in lexicographic
    order with the more probable symbol first.
    """

    _tree: _Tree

    def __init__(self, target: ArrayLike, j: int) -> None:
        checked = Target.of(target, binary_for="FixedToVariable")
        j = integer("j", j, 1, MAX_TREE_J)
        tree = _optimal_tree(checked, j)
        self._set(j=j, _target=checked, _tree=tree, totals=_totals(tree))
        self._set(longest=1 + max(map(sum, tree)))

    @cached_property
    def _leaves(self) -> list[tuple[int, tuple[int, ...]]]:
        """Each word's length and the positions of its rare symbols.

        Where only some nodes of a kind are split, the lexicographically first are.
        """
        unsplit = dict(self._tree)
        leaves = []
        stack: list[tuple[int, tuple[int, ...]]] = [(0, ())]
        while stack:
            length, rare = stack.pop()
            while unsplit.get(kind := (length - len(rare), len(rare))):
                unsplit[kind] -= 1
                stack.append((length + 1, (*rare, length)))
                length += 1
            leaves.append((length, rare))
        return leaves

    @property
    def lengths(self) -> list[int]:
        return [length for length, _ in self._leaves]

    @cached_property
    def length_distribution(self) -> Floats:
        return frozen(np.bincount(self.lengths) / (1 << self.j))

    @property
    def words(self) -> Sequence[tuple[int, ...]]:
        return _Words(self._leaves, self._target.order[0])


class _Words(Sequence[tuple[int, ...]]):
    """Spells words on demand: those of a skewed target would fill gigabytes."""

    def __init__(self, leaves: list[tuple[int, tuple[int, ...]]], common: int) -> None:
        self._leaves = leaves
        self._common = common

    def __len__(self) -> int:
        return len(self._leaves)

    @overload
    def __getitem__(self, index: int) -> tuple[int, ...]: ...
    @overload
    def __getitem__(self, index: slice) -> list[tuple[int, ...]]: ...
    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        length, rare = self._leaves[index]
        word = [self._common] * length
        for position in rare:
            word[position] ^= 1
        return tuple(word)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sequence) or len(other) != len(self):
            return False
        return all(mine == theirs for mine, theirs in zip(self, other, strict=True))

    def __repr__(self) -> str:
        return repr(self[:]) if len(self) <= 64 else f"<{len(self)} words>"


def _optimal_tree(target: Target, j: int) -> _Tree:
    common, rare = target.costs
    best: _Tree = {}
    excess, length = 0, 1  # the best ratio so far
    while True:
        tree = _tunstall(common * length - excess, rare * length - excess, (1 << j) - 1)
        commons, rares = _totals(tree)
        new_excess = commons * common + rares * rare - (j * exact.ONE << j)
        if best and new_excess * length >= excess * (commons + rares):
            return best
        best, excess, length = tree, new_excess, commons + rares


def _tunstall(common_cost: int, rare_cost: int, nodes: int) -> _Tree:
    """Splits the cheapest nodes. Ties go to the shorter node, then to fewer rare symbols."""
    if common_cost <= 0:  # the run of common symbols is always the cheapest
        return {(depth, 0): 1 for depth in range(nodes)}
    tree = {}
    heap = [(0, 0, 0)]
    while nodes:
        cost, depth, rare = heapq.heappop(heap)
        tree[depth - rare, rare] = split = min(math.comb(depth, rare), nodes)
        nodes -= split
        heapq.heappush(heap, (cost + common_cost, depth + 1, rare))
        if depth == rare:
            heapq.heappush(heap, (cost + rare_cost, depth + 1, rare + 1))
    return tree


def _totals(tree: _Tree) -> tuple[int, int]:
    """Common and rare symbols in all words: a split repeats the node's and adds one of each."""
    return (
        sum(count * (common + 1) for (common, _), count in tree.items()),
        sum(count * (rare + 1) for (_, rare), count in tree.items()),
    )
