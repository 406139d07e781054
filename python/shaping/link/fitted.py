# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets of any length, each in one frame of just the symbols that it needs."""

import contextlib
import hashlib
import json
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import Bytes, Samples
from ..matchers.b2b.design import B2B
from ..matchers.steered.design import Steered
from .constellations.constellation import Constellation
from .constellations.quadrant import Quadrant
from .link import Link
from .planning.layout import Word
from .planning.nr_code import MAX_SYMBOLS, MIN_SYMBOLS
from .planning.parts import layout_on
from .planning.plan import Shaping, plan_for_bits

_MOST_SKIPPED = 128  # lengths


class FittedFrames:
    """The frames that link.resized() gives. A packet is followed by a 1 and then zeros."""

    def __init__(self, link: Link) -> None:
        if not isinstance(link, Link):
            raise TypeError(
                "link must be such as shaping.Link(64, 4.0, code='nr', symbols=256), not "
                f"{type(link).__name__}"
            )
        self.link = link.resized(link.symbols)
        self._resized = lru_cache(maxsize=256)(self.link.resized)
        self._rate = Fraction(self.link.payload_bits + link.crc_bits, link.symbols)
        self.fingerprint = self._fingerprint()

    def _fingerprint(self) -> str:
        """Of all that decides the frames, which the link's own length does not."""
        link, design = self.link, self.link.design
        points = link.quadrant or link.constellation
        parts = [points.fingerprint if points else link.qam, self._rate, link.bit_order, link.crc]
        if isinstance(design, Steered):
            parts += [Fraction(link.fec.k, link.symbols), design.resized(1024, 8).fingerprint]
        return hashlib.sha256(" ".join(map(str, parts)).encode()).hexdigest()[:16]

    def symbols_for(self, size: int) -> int:
        """For a packet of so many bytes. A few short lengths have no link at an extreme rate."""
        least = max(-(-(8 * size + 1 + self.link.crc_bits) // self._rate), MIN_SYMBOLS)
        for symbols in range(least, min(least + _MOST_SKIPPED, MAX_SYMBOLS + 1)):
            with contextlib.suppress(ValueError):
                return self._resized(symbols).symbols
        cure = "split it" if least > MAX_SYMBOLS - _MOST_SKIPPED else "use a lower rate"
        raise ValueError(f"no frame of {least} symbols takes a packet of {size} bytes; {cure}")

    def modulate(self, packet: Bytes) -> Samples:
        link = self._resized(self.symbols_for(len(packet)))
        bits = np.unpackbits(np.append(packet, np.uint8(0x80)), count=link.payload_bits)
        return link.modulate(bits)

    def demodulate(self, y: Samples, noise_variance: ArrayLike) -> tuple[Bytes, bool]:
        """The packet, and whether it is good. A bad one has all bytes that the frame can hold."""
        longest = (int(len(y) * self._rate) - 1 - self.link.crc_bits) // 8
        if longest < 0 or len(y) > MAX_SYMBOLS or self.symbols_for(longest) != len(y):
            raise ValueError(f"no packet gives {len(y)} symbols on this link")
        bits, ok = self._resized(len(y)).demodulate(y, noise_variance)
        size, odd_bits = divmod(len(bits) - 1 - int(bits[::-1].argmax()), 8)
        is_good = bool(ok and bits.any() and not odd_bits and self.symbols_for(size) == len(y))
        return np.packbits(bits[: 8 * (size if is_good else longest)]), is_good

    def description(self) -> bytes:
        """JSON, for described()."""
        link, design = self.link, self.link.design
        points = link.quadrant or link.constellation
        fields: dict[str, Any] = {
            "qam": link.qam,
            "k": link.fec.k,
            "symbols": link.symbols,
            "bits": link.payload_bits + link.crc_bits,
            "bit_order": link.bit_order,
            "crc": link.crc,
        }
        if points:
            kind = "quadrant" if link.quadrant else "constellation"
            fields[kind] = [points.points.view(float).tolist(), list(points.labels)]
        if design:
            fields["matcher"] = [design.target.tolist(), design.scramble, design.seed]
        return json.dumps(fields).encode()

    def described(self, description: bytes) -> "FittedFrames":
        """Those frames, decoded as these are."""
        try:
            return FittedFrames(self._link_in(json.loads(description)))
        except (ArithmeticError, LookupError, TypeError, RecursionError) as error:
            raise ValueError(f"its description is damaged: {error}") from None

    def _link_in(self, fields: dict[str, Any]) -> Link:
        def points(kind: type, name: str) -> Any:
            if name not in fields:
                return None
            parts, labels = fields[name]
            return kind(np.array(parts, float).view(complex), labels)

        symbols, design, shaping = fields["symbols"], None, None
        if not MIN_SYMBOLS <= symbols <= MAX_SYMBOLS:
            raise ValueError(f"its frames have {symbols} symbols")
        if "matcher" in fields:
            target, scramble, seed = fields["matcher"]
            design = B2B(target, 1024, overflow="steer", scramble=scramble, seed=seed)
            shaping = Shaping(Fraction(fields["k"], symbols), design.resized)
        given = points(Quadrant, "quadrant") or points(Constellation, "constellation")
        layout = layout_on(given or fields["qam"], Word(12 * symbols), design)
        decoding = self.link.decoding
        plan = plan_for_bits(
            layout, symbols, fields["bits"], shaping, fields["bit_order"], decoding
        )
        return Link.of_plan(plan, fields["crc"], decoding.decoder)
