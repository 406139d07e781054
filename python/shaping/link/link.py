# SPDX-License-Identifier: GPL-3.0-or-later
"""Probabilistic amplitude shaping: matcher, LDPC code and QAM as one mapping of a frame."""

import hashlib
import warnings
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native, arguments
from ..arguments import Bytes, Flags, Floats, Samples
from ..files import PathLike
from ..immutable import Immutable
from ..matchers.design import Design, OverflowWarning
from ..matchers.steered.design import Steered
from .codes.code import Code
from .codes.ldpc import FRAMES
from .constellations.constellation import Constellation
from .constellations.quadrant import Quadrant
from .planning.designs import sampled_distribution
from .planning.layout import Layout, Word
from .planning.nr_code import MAX_SYMBOLS, MIN_SYMBOLS, Decoding, is_nr
from .planning.parts import codes_of, layout_of, layout_on, with_room_for
from .planning.plan import Plan, Shaping, make_nr_plan, make_plan, plan_for_bits
from .planning.points_layout import PointsLayout
from .planning.quadrant_layout import QuadrantLayout

if TYPE_CHECKING:
    from .loaded import LoadedLink

_CRC_BITS = 32


class Link(Immutable):
    """Maps `payload_bits` bits to a frame of `symbols` symbols of unit mean power, and back.

    >>> link = shaping.Link(64, 4.0, "steered", crc=True)
    >>> bits = np.ones(link.payload_bits, np.uint8)
    >>> back, ok = link.demodulate(link.modulate(bits), noise_variance=0.01)
    >>> print(link.bits_per_symbol > 3.99, ok, np.array_equal(back, bits))
    True True True

    qam: 16, 64, 256 or 1024; or 4, for QPSK, which has nothing to shape; or any Constellation or
        Quadrant. Constellation("qam64") gives the same link as 64.
    bits_per_symbol: the least rate to deliver. A shaped link meets it to a byte a frame, or
        nearly so with ESS; a uniform one takes the next code rate up.
    matcher: "steered", "b2b", "ccdm", "ess", "uniform", or a design. That is on the amplitudes 1,
        3, ..., on a quadrant's points, or on a Constellation's points or groups(). It runs as often
        as it fits a frame, and needs no bits_per_symbol. Left out, it is "b2b", or "steered" with
        code="nr".
    frame: "normal" (64800 code bits) or "short" (16200).
    code: a code rate such as "5/6", or a code such as an Ldpc or NrLdpc. Left out, it is the
        DVB-S2 code that needs the least SNR. With "nr" it is the 5G code that fills `symbols`.
    bit_order: the bit levels as they fill the code word. Level 0 is the sign, or the highest bit of
        a Constellation's labels. Left out, the best.
    decoder, max_iterations: as for Ldpc. Left out, the decoder is "fast", or "ordered-statistics"
        for a short frame with code="nr".
    crc: whether the payload gives up 32 bits for a CRC-32. Without one, a wrong frame can be ok.
    limit: what target and code are picked to save: "mean" power, "peak" power, or on a
        Constellation "intensity", the mean amplitude. For "peak", I and Q are shaped together, so
        that the constellation becomes round.
    symbols: in a frame with code="nr", 32 to 262144.

    `fec` is the code in use, and `design` the matcher's design or None. `qam` is the number of
    points. `quadrant` and `constellation` are None unless the link is on one.
    """

    qam: int
    fec: Any
    design: Design | None
    bit_order: tuple[int, ...]
    payload_bits: int
    symbols: int
    carriers: int = 1
    """Those of a loaded link, which take turns."""
    crc: bool = False
    quadrant: Quadrant | None = None
    constellation: Constellation | None = None
    _decoder: str | None = None  # as given
    _name: str = ""

    def __init__(
        self,
        qam: int | Quadrant | Constellation,
        bits_per_symbol: float | None = None,
        matcher: str | Design | None = None,
        frame: str = "normal",
        *,
        code: str | Code | None = None,
        bit_order: Sequence[int] | None = None,
        decoder: str | None = None,
        max_iterations: int = 50,
        crc: bool = False,
        limit: str = "mean",
        symbols: int | None = None,
    ) -> None:
        crc = arguments.flag("crc", crc)
        if isinstance(code, str) and code == "nr":
            if frame != "normal":
                raise ValueError("frame is DVB-S2's; with code='nr' leave it out, and give symbols")
            if symbols is None:
                raise ValueError("code='nr' needs the length of a frame, such as symbols=256")
            symbols = arguments.integer("symbols", symbols, MIN_SYMBOLS, MAX_SYMBOLS)
            matcher = "steered" if matcher is None else matcher
            normal = layout_of(qam, Word(FRAMES["normal"]), matcher, limit)
            decoding = Decoding(decoder, max_iterations)
            plan = make_nr_plan(normal, symbols, matcher, bits_per_symbol, bit_order, decoding)
        else:
            if symbols is not None:
                raise ValueError("symbols needs code='nr'; any other code has a length of its own")
            matcher = "b2b" if matcher is None else matcher
            codes = codes_of(code, frame=frame, decoder=decoder, max_iterations=max_iterations)
            layout = layout_of(qam, Word(codes[0].n, codes[0].unsent), matcher, limit)
            if isinstance(code, Code) or isinstance(qam, Constellation):
                layout = with_room_for(layout, codes[-1], matcher, qam)
            plan = make_plan(layout, codes, matcher, bits_per_symbol, bit_order)
            decoder = plan.code.decoder
        self._follow(plan, crc, decoder)
        if isinstance(qam, Constellation):
            self._set(_name=qam.name)
        if self.constellation and self.constellation.has_twins and self.fec.max_iterations:
            self._require_decodable()

    @staticmethod
    def loaded(
        snr_db: ArrayLike | PathLike,
        bits_per_symbol: float | None = None,
        matcher: str = "steered",
        frame: str = "normal",
        *,
        margin_db: float | None = None,
        code: str | Code | None = None,
        symbols: int | None = None,
        decoder: str | None = None,
        max_iterations: int = 50,
        crc: bool = False,
    ) -> "LoadedLink":
        """A link that gives each carrier a power, a square QAM and an entropy, under one code word.

        >>> link = shaping.Link.loaded(np.linspace(25, 0, 48), 4.0, "steered")

        snr_db: the Es/N0 of each of 2 to 4096 carriers when all have equal power, or a file of
            these. -inf marks a dead carrier. Symbol i is on carrier i % len(snr_db).
        bits_per_symbol: the least rate to deliver, over all carriers, also those that send 0. Only
            the differences of the SNRs then count. Left out, it is the highest that they bear.
        matcher: "steered" loads entropy. "uniform" loads only bits and power, to compare with.
        margin_db: how far the SNRs may fall if they pick the rate; 1 unless given.
        symbols: in a frame with code="nr"; a multiple of the carriers. Any other code is
            shortened to whole rows of carriers.

        The other arguments are those of Link.
        """
        from .loaded import planned  # which derives from this class

        decoding = Decoding(decoder, max_iterations)
        return planned(
            snr_db, bits_per_symbol, matcher, frame, code, symbols, margin_db, decoding, crc
        )

    @staticmethod
    def load(
        path: PathLike,
        *,
        code: Code | None = None,
        decoder: str | None = None,
        max_iterations: int = 50,
    ) -> "LoadedLink":
        """The loaded link that save() wrote. If it is on a code of your own, give that again."""
        from .loaded import from_file

        return from_file(path, code, Decoding(decoder, max_iterations))

    def _require_decodable(self) -> None:
        """Points that coincide lose bits at any SNR, and only the decoder can tell if too many."""
        frames = 1 + 4096 // self.fec.n
        bits = np.random.default_rng(0).integers(0, 2, (frames, self.payload_bits), np.uint8)
        back, _ = self.demodulate(self.codec.modulate(bits)[0], 1e-6)
        if (back != bits).any(1).all():
            raise ValueError(
                f"so many points of {self.modulation} coincide that the code {self.fec} fails "
                f"without any noise at {self.bits_per_symbol:.2f} bit; lower bits_per_symbol, or "
                "give a code with more parity"
            )

    @classmethod
    def of_plan(cls, plan: Plan, crc: bool, decoder: str | None) -> "Link":
        """For the module's own planners."""
        link = object.__new__(cls)
        link._follow(plan, crc, decoder)
        return link

    def _follow(self, plan: Plan, crc: bool, decoder: str | None) -> None:
        if crc and plan.payload_bits <= _CRC_BITS:
            raise ValueError(f"crc takes 32 bits of only {plan.payload_bits}; use crc=False")
        layout = plan.layout
        self._set(
            qam=layout.size,
            fec=plan.code,
            design=plan.design,
            bit_order=plan.bit_order,
            payload_bits=plan.payload_bits - (_CRC_BITS if crc else 0),
            symbols=plan.symbols,
            crc=crc,
            _decoder=decoder,
            quadrant=layout.quadrant if isinstance(layout, QuadrantLayout) else None,
            constellation=layout.points if isinstance(layout, PointsLayout) else None,
        )

    @cached_property
    def _layout(self) -> Layout:
        """Made from the attributes, since a pickle need hold nothing else."""
        word = Word(self.fec.n, self.fec.unsent, self.symbols)
        return layout_on(self.constellation or self.quadrant or self.qam, word, self.design)

    def resized(self, symbols: int, payload_bits: int | None = None) -> "Link":
        """A link on the 5G code for another frame, with the same target and share of parity.

        Left out, the payload keeps the rate, to a bit. The matcher must be steered, or uniform.
        """
        design = self.design
        if not is_nr(self.fec) or not (design is None or isinstance(design, Steered)):
            raise ValueError(
                f"only a link with code='nr' and matcher 'steered' or 'uniform' takes any length, "
                f"not {self!r}; use Link(64, 4.0, 'steered', code='nr', symbols=256)"
            )
        symbols = arguments.integer("symbols", symbols, MIN_SYMBOLS, MAX_SYMBOLS)
        if payload_bits is None:
            bits = (self.payload_bits + self.crc_bits) * symbols // self.symbols
        else:
            bits = arguments.integer("payload_bits", payload_bits, 1, 12 * symbols) + self.crc_bits
        shaping = Shaping(Fraction(self.fec.k, self.symbols), design.resized) if design else None
        plan = plan_for_bits(self._layout, symbols, bits, shaping, self.bit_order, self.decoding)
        return Link.of_plan(plan, self.crc, self.decoding.decoder)

    @property
    def decoding(self) -> Decoding:
        """The decoder's options for other lengths. The second stage stays where it applies."""
        decoder = None if self._decoder == "ordered-statistics" else self._decoder
        return Decoding(decoder, self.fec.max_iterations)

    @property
    def crc_bits(self) -> int:
        return _CRC_BITS if self.crc else 0

    @property
    def bits_per_symbol(self) -> float:
        """The rate delivered."""
        return self.payload_bits / self.symbols

    @property
    def matcher(self) -> str:
        """The matcher's name, or "uniform"."""
        return self.design.label if self.design else "uniform"

    @property
    def carrier_gains(self) -> Floats:
        """The power gain of each carrier that the link was planned for. Their mean is 1."""
        return np.ones(1)

    @property
    def modulation(self) -> str:
        """The constellation's name."""
        return self._name or self._layout.name

    @property
    def shaped_symbols(self) -> int:
        """Those at the start of a frame that the matcher decides. The others are uniform."""
        return self._layout.room(self.fec.k, self.design.n).shaped_symbols if self.design else 0

    @property
    def parity(self) -> str:
        """What carries the code's parity: "signs", "unshaped symbols", or both joined by "and"."""
        if not (self.design and self._layout.sign_levels):
            return "unshaped symbols"
        return "signs" if self.shaped_symbols == self.symbols else "signs and unshaped symbols"

    @cached_property
    def distribution(self) -> Floats:
        """Of the amplitudes 1, 3, 5, ... of I and Q, or of a Quadrant's or Constellation's points.

        It is over a whole frame, with any unshaped symbols.
        """
        return arguments.frozen(self._layout.distribution(self.fec.k, self.design, self._shares()))

    def _shares(self) -> Floats:
        """Of the matcher's symbols. What whole blocks leave over is symbol 0."""
        if self.design is None:
            return np.full(self._layout.alphabet, 1 / self._layout.alphabet)
        values = self._layout.room(self.fec.k, self.design.n).values
        left_over = values % self.design.n / values
        if is_nr(self.fec) and isinstance(self.design, Steered):  # each packet may need a new one
            shares = sampled_distribution(self.design) * (1 - left_over)
        else:
            shares = self.design.distribution * (1 - left_over)
        shares[0] += left_over
        return shares

    @cached_property
    def fingerprint(self) -> str:
        """Equal fingerprints mean that the two ends understand each other."""
        order = ("," if self.constellation else "").join(map(str, self.bit_order))
        words = [
            "link",
            str(self.fec),
            order,
            self.design.fingerprint if self.design else "uniform",
        ]
        if self.crc:
            words.append("crc")
        if points := self.quadrant or self.constellation:
            words.append(points.fingerprint)
        return hashlib.sha256(" ".join(words).encode()).hexdigest()[:16]

    @cached_property
    def codec(self) -> _native.Link:
        """The C++ codec that NumPy calls and blocks run."""
        return self.codec_for(self._shares() if self.constellation else self.distribution)

    def codec_for(self, distribution: Floats) -> _native.Link:
        """A codec whose scale and priors come from known shares of the matcher's symbols."""
        codec = self._layout.codec(self.fec, self.design, distribution, self.bit_order)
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
        return {
            name: value for name, value in vars(self).items() if name not in ("codec", "_layout")
        }

    def __str__(self) -> str:
        return f"{self.modulation} {self.bits_per_symbol:.3g} {self.matcher}"

    def __repr__(self) -> str:
        sizes = f"{self.payload_bits} bits in {self.symbols} symbols"
        parity = f", parity on {self.parity}" if self.constellation and self.design else ""
        return f"<Link {self}, code {self.fec}, {sizes}{parity}>"
