# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC code of 5G, from 3GPP TS 38.212. lib/fec/nr.cc builds its matrix."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ... import _native, arguments
from .code import Code

# Table 5.3.2-1: each lifting size, with the index of its set.
LIFTING_SETS = {
    base << power: index
    for index, base in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if (base << power) <= 384
}
MAX_N = 1 << 20

# In groups of one lifting size, for each base graph.
_DATA_GROUPS = {1: 22, 2: 10}
_ROWS = {1: 46, 2: 42}
_UNSENT_GROUPS = 2
_CORE_ROWS = 4

MAX_K = {graph: groups * max(LIFTING_SETS) for graph, groups in _DATA_GROUPS.items()}


@cache
def base_graphs() -> dict[int, NDArray[np.int64]]:
    """For each, a line for each block: row, column, and the shift of each set."""
    _, *sections = Path(__file__).with_name("nr_base_graphs.txt").read_text().split("\n\n")
    tables = (np.loadtxt(section.splitlines()[1:], np.int64) for section in sections)
    return dict(enumerate(tables, 1))


@cache
def native_graph(number: int) -> _native.NrBaseGraph:
    return _native.NrBaseGraph(number, base_graphs()[number].tolist())


usual_graph, usual_lifting = _native.nr_usual_graph, _native.nr_usual_lifting


class NrLdpc(Code):
    """The 5G code for one code block, with redundancy version 0 and no CRC.

    k: data bits, up to 8448; on base graph 2, up to 3840. Fillers are added and never sent.
    n: bits in a word after rate matching, more than k. Past the whole code, bits repeat.
    base_graph: 1 or 2. By default the standard's choice for k bits at the rate k / n.
    lifting: the size Z of a block of the matrix. By default the standard's choice for k.
    interleaver: the bits in a symbol, such as 6 for 64-QAM, to apply the standard's bit
        interleaver. It must divide n. By default there is none.
    decoder, max_iterations: as for Ldpc.

    The first 2 Z data bits are never sent, so a word begins with data bit 2 Z.

    >>> code = shaping.NrLdpc(1056, 1440)
    >>> bits = np.ones(code.k, np.uint8)
    >>> back, ok = code.decode(8.0 * code.encode(bits) - 4)  # log-likelihood ratios, positive for 1
    >>> print(ok, np.array_equal(back, bits))
    True True
    """

    base_graph: int
    lifting: int
    interleaver: int | None

    def __init__(
        self,
        k: int,
        n: int,
        base_graph: int | None = None,
        *,
        lifting: int | None = None,
        interleaver: int | None = None,
        decoder: str = "fast",
        max_iterations: int = 50,
    ) -> None:
        k = arguments.integer("k", k, 1, MAX_K[1])
        n = arguments.integer("n", n, k + 1, MAX_N)
        if base_graph is None:
            base_graph = usual_graph(k, n)
        base_graph = arguments.integer("base_graph", base_graph, 1, 2)
        if k > MAX_K[base_graph]:
            raise ValueError(f"base_graph 2 takes k up to {MAX_K[2]}, not {k}; use base_graph=1")
        if lifting is None:
            lifting = usual_lifting(k, base_graph)
        large_enough = sorted(z for z in LIFTING_SETS if z * _DATA_GROUPS[base_graph] >= k)
        lifting = arguments.choice(f"lifting, for k = {k},", lifting, large_enough)
        if interleaver is not None:
            interleaver = arguments.integer("interleaver", interleaver, 1, 12)
            if n % interleaver:
                whole = n + interleaver - n % interleaver
                raise ValueError(f"interleaver={interleaver} must divide n, as in {whole}, not {n}")
        self._set(k=k, n=n, base_graph=base_graph, lifting=lifting, interleaver=interleaver)
        self._set(unsent=min(k, _UNSENT_GROUPS * lifting))
        self._set_decoding(decoder, max_iterations)
        rows = min(max(-(-(n - k + self.unsent) // lifting), _CORE_ROWS), _ROWS[base_graph])
        self._check_size(rows * lifting, (-(-k // lifting) + rows) * lifting)

    def _make_codec(self) -> _native.Ldpc:
        sizes = self.k, self.n, self.lifting, self.interleaver or 1
        return native_graph(self.base_graph).code(*sizes, self.decoder, self.max_iterations)

    def __str__(self) -> str:
        name = f"NR {self.k}/{self.n} graph {self.base_graph} lifting {self.lifting}"
        return f"{name} interleaver {self.interleaver}" if self.interleaver else name

    def __repr__(self) -> str:
        return (
            f"NrLdpc({self.k}, {self.n}, {self.base_graph}, lifting={self.lifting}, "
            f"interleaver={self.interleaver}, decoder={self.decoder!r}, "
            f"max_iterations={self.max_iterations})"
        )
