# SPDX-License-Identifier: GPL-3.0-or-later
"""Variable-to-fixed length matching by geometric Huffman coding, for comparison."""

import heapq
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Bytes, Floats, frozen, integer, require_bits
from ..immutable import Immutable
from ..targets import exact
from ..targets.target import Target

MAX_BLOCKS = 1 << 16

_Word = tuple[int, ...]


class VariableToFixed(Immutable):
    """Reads as many bits as it takes to pick a block of n symbols.

    >>> code = shaping.VariableToFixed([0.5, 0.25, 0.25], n=1)
    >>> symbols = code.encode([0, 1, 0, 1, 1])
    >>> print(len(symbols), code.decode(symbols))
    3 [0 1 0 1 1]

    It is no design: its rate depends on the data, and one wrong symbol shifts all later bits.
    `codebook` maps bit tuples to symbol tuples. `mean_length` counts bits per block, and
    `divergence` is in bit per output symbol.
    """

    n: int
    codebook: dict[_Word, _Word]
    mean_length: float
    divergence: float
    distribution: Floats

    def __init__(self, target: ArrayLike, n: int = 1) -> None:
        checked = Target.of(target)
        size = len(checked.order)
        n = integer("n", n, 1, max(i for i in range(1, 17) if size**i <= MAX_BLOCKS))
        cost_of = dict(zip(checked.order, checked.costs, strict=True))
        blocks = list(product(sorted(cost_of), repeat=n))
        lengths = _geometric_huffman([sum(map(cost_of.__getitem__, block)) for block in blocks])

        # Longest first, counting up: this gives the example in the paper's introduction.
        codebook = {}
        used, longest = 0, max(lengths.values())
        for index in sorted(lengths, key=lambda index: (-lengths[index], index)):
            word = tuple(used >> (longest - 1 - i) & 1 for i in range(lengths[index]))
            codebook[word] = blocks[index]
            used += 1 << (longest - lengths[index])

        chances = np.array([2.0 ** -len(word) for word in codebook])
        counts = np.bincount(np.ravel(list(codebook.values())), chances.repeat(n), len(checked))
        mean_length = float(chances @ [len(word) for word in codebook])
        divergence = max(checked.cost(counts[list(checked.order)].tolist()) - mean_length, 0.0) / n
        self._set(n=n, codebook=codebook, mean_length=mean_length, divergence=divergence)
        self._set(distribution=frozen(counts / n))

    @property
    def rate(self) -> float:
        """The mean number of bits per symbol."""
        return self.mean_length / self.n

    def encode(self, bits: ArrayLike) -> Bytes:
        """A string of bits to symbols. Zeros complete an unfinished last word."""
        if not self.mean_length:
            raise ValueError(f"with n={self.n} the best code for this target is empty; raise n")
        data = np.ravel(bits)
        require_bits("bits", data)
        symbols: list[int] = []
        word: _Word = ()
        source = iter(data.tolist())
        while (bit := next(source, None)) is not None or word:
            word += (int(bit or 0),)
            if word in self.codebook:
                symbols += self.codebook[word]
                word = ()
        return np.array(symbols, np.uint8)

    def decode(self, symbols: ArrayLike) -> Bytes:
        """Whole blocks of symbols to a string of bits."""
        words = {block: word for word, block in self.codebook.items()}
        data = np.ravel(symbols).tolist()
        bits: list[int] = []
        for start in range(0, len(data), self.n):
            block = tuple(data[start : start + self.n])
            if block not in words:
                raise ValueError(f"symbols holds {block} at {start}, which is not in the codebook")
            bits += words[block]
        return np.array(bits, np.uint8)


def _geometric_huffman(costs: list[int]) -> dict[int, int]:
    """Word lengths by index, for the leaves that are kept.

    Of the two least probable nodes, the lesser is dropped if it is under a quarter of the other.
    Otherwise they merge into twice their geometric mean.
    """
    heap = [(-cost, index, {index: 0}) for index, cost in enumerate(costs)]
    heapq.heapify(heap)
    while len(heap) > 1:
        least, _, lesser = heapq.heappop(heap)
        other, index, greater = heap[0]
        if other - least <= 2 * exact.ONE + 64:  # the slack covers the logarithms' rounding
            merged = {leaf: depth + 1 for leaf, depth in (lesser | greater).items()}
            heapq.heapreplace(heap, ((least + other) // 2 + exact.ONE, index, merged))
    return heap[0][2]
