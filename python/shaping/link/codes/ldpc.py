# SPDX-License-Identifier: GPL-3.0-or-later
"""The 21 LDPC codes of DVB-S2."""

from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native, arguments
from ...arguments import Bytes, Flags
from ...immutable import Immutable

FRAMES = {"normal": 64800, "short": 16200}
DECODERS = ("fast", "sum-product")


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
    return _native.Ldpc(FRAMES[frame], rows, decoder == "sum-product", max_iterations)


class Ldpc(Immutable):
    """A code that adds parity bits to `k` data bits, making `n`.

    rate: "1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9" or "9/10".
    frame: "normal" has n = 64800. "short" has 16200, no "9/10", and k / n often below its rate.
    decoder: "fast" works on 8-bit values with SIMD; "sum-product" is the slow reference.
    max_iterations: after which a frame has failed.
    """

    rate: str
    frame: str
    decoder: str
    max_iterations: int
    k: int
    n: int

    def __init__(
        self, rate: str, frame: str = "normal", *, decoder: str = "fast", max_iterations: int = 50
    ) -> None:
        sizes = data_bits(frame)
        self._set(
            rate=arguments.choice(f"the code rate of a {frame} frame", rate, sizes),
            frame=frame,
            decoder=arguments.choice("decoder", decoder, DECODERS),
            max_iterations=arguments.integer("max_iterations", max_iterations, 0, 10000),
        )
        self._set(k=sizes[rate], n=FRAMES[frame])

    @cached_property
    def codec(self) -> _native.Ldpc:
        """The C++ codec that NumPy calls and blocks run."""
        return _codec(self.rate, self.frame, self.decoder, self.max_iterations)

    def encode(self, bits: ArrayLike) -> Bytes:
        """Bits (..., k) to uint8 code words (..., n): the data, then the parity."""
        data = arguments.bit_blocks("bits", bits, self.k)
        return self.codec.encode(data.reshape(-1, self.k))[0].reshape(*data.shape[:-1], self.n)

    def decode(self, llr: ArrayLike) -> tuple[Bytes, Flags]:
        """log(P(1) / P(0)) of each bit (..., n) to uint8 bits (..., k) and ok (...).

        ok is false unless every check holds and no bit is left undecided. NaN counts as 0.
        """
        values = arguments.floats("llr", llr, self.n, np.float32)
        bits, ok, _ = self.codec.decode(values.reshape(-1, self.n))
        shape = values.shape[:-1]
        return bits.reshape(*shape, self.k), ok.reshape(shape)[()]

    def encoder_object(self) -> Any:
        """The code for gr-fec's encoder blocks. Each block needs an object of its own."""
        return self.codec.encoder_object()

    def decoder_object(self) -> Any:
        """The same for its decoder blocks. Their input is positive for 1, at any scale."""
        return self.codec.decoder_object()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "codec"}

    def __str__(self) -> str:
        return f"{self.rate} {self.frame}"

    def __repr__(self) -> str:
        return (
            f"Ldpc({self.rate!r}, {self.frame!r}, decoder={self.decoder!r}, "
            f"max_iterations={self.max_iterations})"
        )
