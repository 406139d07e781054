# SPDX-License-Identifier: GPL-3.0-or-later
"""The 21 LDPC codes of DVB-S2."""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ... import _native, arguments
from .code import Code
from .matrix import MatrixLdpc

FRAMES = {"normal": 64800, "short": 16200}


@cache
def addresses() -> dict[str, dict[str, list[list[int]]]]:
    _, *sections = Path(__file__).with_name("dvbs2_addresses.txt").read_text().split("\n\n")
    codes: dict[str, dict[str, list[list[int]]]] = {frame: {} for frame in FRAMES}
    for section in sections:
        title, *rows = section.splitlines()
        frame, rate = title.split()
        codes[frame][rate] = [list(map(int, row.split())) for row in rows]
    return codes


def data_bits(frame: str) -> dict[str, int]:
    """k of each code for this frame size, by rate, lowest first."""
    codes = addresses()[arguments.choice("frame", frame, FRAMES)]
    return {rate: 360 * len(rows) for rate, rows in codes.items()}


@lru_cache(maxsize=64)
def _codec(rate: str, frame: str, decoder: str, max_iterations: int) -> _native.Ldpc:
    rows = addresses()[frame][rate]
    return _native.Ldpc(FRAMES[frame], rows, decoder, max_iterations)


class Ldpc(Code):
    """A code of DVB-S2. A word of `n` bits is the `k` data bits and then the parity.

    >>> code = shaping.Ldpc("5/6", "short")
    >>> bits = np.ones(code.k, np.uint8)
    >>> back, ok = code.decode(8.0 * code.encode(bits) - 4)  # log-likelihood ratios, positive for 1
    >>> print(ok, np.array_equal(back, bits))
    True True

    rate: "1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9" or "9/10".
    frame: "normal" has n = 64800. "short" has 16200, no "9/10", and k / n often below its rate.
    decoder: "fast" works on 8-bit values with SIMD; "sum-product" is the slow reference. For
        short codes, "ordered-statistics" searches for the likeliest word where the fast one fails.
    max_iterations: after which a frame has failed.
    """

    rate: str
    frame: str

    def __init__(
        self, rate: str, frame: str = "normal", *, decoder: str = "fast", max_iterations: int = 50
    ) -> None:
        sizes = data_bits(frame)
        self._set(
            rate=arguments.choice(f"the code rate of a {frame} frame", rate, sizes),
            frame=frame,
        )
        self._set_decoding(decoder, max_iterations)
        self._set(k=sizes[rate], n=FRAMES[frame])
        self._check_size(self.n - self.k, self.n)

    def _make_codec(self) -> _native.Ldpc:
        return _codec(self.rate, self.frame, self.decoder, self.max_iterations)

    @staticmethod
    def from_matrix(
        matrix: Any, lifting: int | None = None, *, decoder: str = "fast", max_iterations: int = 50
    ) -> MatrixLdpc:
        """The code of any parity-check matrix H, with up to 65536 columns and rows.

        matrix: zeros and ones, dense or from scipy.sparse, with a row for each check. Or the name
            of an alist, .mat, .npy, .npz or text file. Rows may be dependent.
        lifting: if given, `matrix` is a table of shifts instead. -1 stands for a block of zeros,
            and s for the identity of this size with its ones moved s columns to the right.

        Words are in the order of H's columns, so H @ word is even. They begin with the data if
        the last n - k columns are independent; `data_positions` says where it is in any case.

            code = Ldpc.from_matrix([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0]])
        """
        return MatrixLdpc(matrix, lifting, decoder=decoder, max_iterations=max_iterations)

    def __str__(self) -> str:
        return f"{self.rate} {self.frame}"

    def __repr__(self) -> str:
        return (
            f"Ldpc({self.rate!r}, {self.frame!r}, decoder={self.decoder!r}, "
            f"max_iterations={self.max_iterations})"
        )
