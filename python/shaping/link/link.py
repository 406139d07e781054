# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic amplitude shaping: matcher, LDPC code and QAM as one mapping of a frame."""

import hashlib
import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native, arguments
from ..arguments import Bytes, Flags, Floats, Samples
from ..immutable import Immutable
from ..matchers.design import Design, OverflowWarning
from .codes.ldpc import Ldpc
from .constellations.quadrant import Quadrant, square
from .planning import plan
from .planning.quadrant_plan import EXPONENTS, QuadrantLayout


class Link(Immutable):
    """Maps `payload_bits` bits to a frame of `symbols` QAM symbols of unit mean power, and back.

    qam: 16, 64, 256 or 1024; or 4, for QPSK, which has nothing to shape; or a Quadrant.
    bits_per_symbol: the least rate to deliver. A shaped link meets it to a byte a frame, or
        nearly so with ESS; a uniform one takes the next code rate up.
    matcher: "steered", "b2b", "ccdm", "ess", "uniform", or a design on the amplitudes 1, 3, ... or
        on a quadrant's points. It runs as often as it fits a frame, and needs no bits_per_symbol.
    frame: "normal" (64800 code bits) or "short" (16200).
    code: a code rate such as "5/6". Left out, it is the one that needs the least SNR.
    bit_order: the bit levels, 0 for the sign, as they fill the code word. Left out, the best.
    decoder, max_iterations: as for Ldpc.
    crc: whether the payload gives up 32 bits for a CRC-32. Without one, a wrong frame can be ok.
    limit: "mean" or "peak", the power that target and code are picked to save. For "peak", I and Q
        are shaped together, so that the constellation becomes round.

    `fec` is the Ldpc in use, and `design` the matcher's design or None. `quadrant` is None where I
    and Q are independent.
    """

    qam: int
    fec: Ldpc
    design: Design | None
    bit_order: tuple[int, ...]
    payload_bits: int
    symbols: int
    crc: bool = False
    quadrant: Quadrant | None = None

    def __init__(
        self,
        qam: int | Quadrant,
        bits_per_symbol: float | None = None,
        matcher: str | Design = "b2b",
        frame: str = "normal",
        *,
        code: str | None = None,
        bit_order: Sequence[int] | None = None,
        decoder: str = "fast",
        max_iterations: int = 50,
        crc: bool = False,
        limit: str = "mean",
    ) -> None:
        crc = arguments.flag("crc", crc)
        layout = _layout(qam, matcher, frame, arguments.choice("limit", limit, EXPONENTS))
        code, design = plan.choose(layout, bits_per_symbol, matcher, code)
        self._set(
            qam=layout.qam,
            fec=Ldpc(code, frame, decoder=decoder, max_iterations=max_iterations),
            design=design,
            bit_order=plan.bit_order(layout, code, design is not None, bit_order),
            payload_bits=layout.payload_bits(code, design) - 32 * crc,
            crc=crc,
            quadrant=getattr(layout, "quadrant", None),
            symbols=layout.symbols,
        )

    @property
    def bits_per_symbol(self) -> float:
        """The rate delivered."""
        return self.payload_bits / self.symbols

    @cached_property
    def distribution(self) -> Floats:
        """Of the amplitudes 1, 3, 5, ... of I and Q, or of the quadrant's points."""
        if self.design is None:
            amplitudes = 1 << len(self.bit_order) - 1
            return arguments.frozen(np.full(amplitudes, 1 / amplitudes))
        values = self.symbols * (1 if self.quadrant else 2)
        left_over = values % self.design.n / values
        shares = self.design.distribution * (1 - left_over)
        shares[0] += left_over
        return arguments.frozen(shares)

    @cached_property
    def fingerprint(self) -> str:
        """Equal fingerprints mean that the two ends understand each other."""
        matcher = self.design.fingerprint if self.design else "uniform"
        text = f"link {self.fec} {''.join(map(str, self.bit_order))} {matcher}{' crc' * self.crc}"
        text += f" {self.quadrant.fingerprint}" if self.quadrant else ""
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @cached_property
    def codec(self) -> _native.Link:
        """The C++ codec that NumPy calls and blocks run."""
        return self.codec_for(self.distribution)

    def codec_for(self, distribution: Floats) -> _native.Link:
        """A codec whose scale and priors come from a distribution that is already known."""
        matcher = self.design.codec if self.design else None
        shares, order = distribution.tolist(), self.bit_order
        if self.quadrant:
            points, labels = self.quadrant.points.tolist(), self.quadrant.labels
            codec = _native.Link(self.fec.codec, matcher, points, labels, shares, order)
        else:
            codec = _native.Link(self.fec.codec, matcher, shares, order)
        return codec.with_crc() if self.crc else codec

    def modulate(self, bits: ArrayLike) -> Samples:
        """Bits (..., payload_bits) to complex64 symbols (..., symbols)."""
        data = arguments.bit_blocks("bits", bits, self.payload_bits)
        symbols, ok, _ = self.codec.modulate(data.reshape(-1, self.payload_bits))
        if not ok.all():
            message = f"{np.sum(~ok)} of {len(ok)} frames overflowed and cannot be decoded"
            warnings.warn(f"{message}; overflow='guard' prevents this", OverflowWarning, 2)
        return symbols.reshape(*data.shape[:-1], self.symbols)

    def demodulate(self, y: ArrayLike, noise_variance: ArrayLike) -> tuple[Bytes, Flags]:
        """Symbols (..., symbols) to uint8 bits (..., payload_bits) and ok (...).

        noise_variance is E|noise|^2 of a symbol, for all frames, for each frame, or for each symbol
        in the shape of y. A symbol that is not finite, or has an infinite variance of its own,
        counts as erased. With `crc`, ok means that the CRC holds. Without, it only means that
        neither the decoder nor the dematcher objected.
        """
        rows, noise, shape = self._received(y, noise_variance)
        bits, ok, _ = self.codec.demodulate(rows, noise)
        return bits.reshape(*shape, self.payload_bits), ok.reshape(shape)[()]

    def demap(self, y: ArrayLike, noise_variance: ArrayLike) -> NDArray[np.float32]:
        """Symbols (..., symbols) to the code word's log(P(1 | y) / P(0 | y)) (..., fec.n).

        They take the priors of `distribution` into account, and are exact up to about +-35.
        """
        rows, noise, shape = self._received(y, noise_variance)
        return self.codec.demap(rows, noise)[0].reshape(*shape, self.fec.n)

    def _received(
        self, y: ArrayLike, noise_variance: ArrayLike
    ) -> tuple[Samples, NDArray[np.float32], tuple[int, ...]]:
        values = arguments.floats("y", y, self.symbols, np.complex64)
        shape, given = values.shape[:-1], np.asarray(noise_variance)
        if given.shape not in ((), shape, values.shape):
            raise ValueError(
                f"noise_variance must be one number, or have shape {shape} or {values.shape}"
            )
        if given.shape == values.shape:
            noise = arguments.floats("noise_variance", given, self.symbols, np.float32)
            if not (noise >= 0).all():
                raise ValueError(
                    "noise_variance must not be negative or NaN; infinity erases a symbol"
                )
            return values.reshape(-1, self.symbols), noise.reshape(-1, self.symbols), shape
        each = np.broadcast_to(given, shape).ravel().tolist()
        checked = [arguments.real("noise_variance", value, 0, 1e30) for value in each]
        return values.reshape(-1, self.symbols), np.array(checked, np.float32).reshape(-1, 1), shape

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "codec"}

    def __str__(self) -> str:
        matcher = self.design.label if self.design else "uniform"
        return f"{self.quadrant or f'{self.qam}-QAM'} {self.bits_per_symbol:.3g} {matcher}"

    def __repr__(self) -> str:
        return f"<Link {self}, code {self.fec}, {self.payload_bits} bits in {self.symbols} symbols>"


def _layout(qam: int | Quadrant, matcher: str | Design, frame: str, limit: str) -> plan.Layout:
    if isinstance(qam, Quadrant):
        return QuadrantLayout(qam, frame, limit)
    layout = plan.Layout(qam, frame)
    if isinstance(matcher, Design):
        joint = matcher.alphabet == layout.qam // 4
        if limit == "peak" and not joint:
            raise ValueError(
                f"with limit='peak', matcher must be over a quadrant's {layout.qam // 4} points"
            )
    else:
        joint = limit == "peak" and matcher != "uniform" and layout.qam > 4
    return QuadrantLayout(square(layout.qam), frame, limit) if joint else layout
