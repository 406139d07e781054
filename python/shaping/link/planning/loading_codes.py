# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes that a loaded link picks from, as rows of carriers see them.

`bits` is always what one row holds. Parity and doubt are of one row too, in BIT.
"""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import NamedTuple

from ..codes.code import Code
from ..codes.ldpc import Ldpc
from ..codes.nr import MAX_K
from .carrier_classes import BIT
from .nr_code import Decoding, nr_code

MOST_SYMBOLS = 1 << 22

_ROUNDING = 7  # bits of a frame that count as parity, so that the payload can be whole bytes

# By how much each normal DVB-S2 code falls short of an ideal one, in BIT for each bit of the word,
# as measured on loaded carriers where half of the frames fail.
SHORTFALLS = {
    "1/4": 380,
    "1/3": 350,
    "2/5": 360,
    "1/2": 395,
    "3/5": 330,
    "2/3": 400,
    "3/4": 260,
    "4/5": 185,
    "5/6": 160,
    "8/9": 197,
    "9/10": 182,
}
_OTHER_CODES = 70  # more, for any but those
_SHAPED_VALUE = 480  # at least, for each I and Q of a shaped link
_SHORTENING = 0.18  # of the parity that shortening adds to a row, the share that is of no use


class Load(NamedTuple):
    """Sums over the I and Q of one row of carriers. Entropy, doubt and power are in BIT."""

    values: int
    bits: int
    free_bits: int
    """Those that no matcher decides."""
    entropy: int
    doubt: int
    power: int


class CodeChoice(ABC):
    parity_share: float
    bit_shortfall: int

    def __init__(self, rate: Fraction, is_normal: bool) -> None:
        self.parity_share = float(1 - rate)
        nearest = min(SHORTFALLS, key=lambda name: abs(Fraction(name) - rate))
        self.bit_shortfall = SHORTFALLS[nearest] + (0 if is_normal else _OTHER_CODES)

    @abstractmethod
    def rows(self, bits: int) -> int:
        """The most that a frame can have; 0 if there is no frame."""

    @abstractmethod
    def parity(self, bits: int) -> int:
        """With that many rows."""

    @abstractmethod
    def takes(self, bits: int, free_bits: int) -> bool:
        """Whether all parity finds room on the bits that no matcher decides."""

    @abstractmethod
    def made(self, bits: int, parity: int, shaped: bool) -> tuple[Code, int]:
        """The code and the rows with the most parity up to this, or else with parity(bits)."""

    def word_rows(self, bits: int) -> float:
        """The rows that one code word is worth."""
        return self.rows(bits)

    def needed_parity(self, load: Load, doubt: int) -> int:
        """A code that is shortened for more parity falls further short than one made for it."""
        least = _SHAPED_VALUE * load.values if load.free_bits < load.bits else 0
        needed = doubt + max(self.bit_shortfall * load.bits, least)
        whole = self.parity_share * BIT * load.bits
        added = max((needed - whole) / (1 - _SHORTENING), self.parity(load.bits) - whole)
        return needed + int(_SHORTENING * added)


class WholeCode(CodeChoice):
    """Any code. It is shortened to whole rows."""

    def __init__(self, code: Code, carriers: int) -> None:
        super().__init__(
            Fraction(code.k, code.n), isinstance(code, Ldpc) and code.frame == "normal"
        )
        self._code, self._most_rows = code, MOST_SYMBOLS // carriers
        self._n, self._parity = code.n, code.n - code.k
        self._reserved = (self._parity + _ROUNDING) * BIT

    def rows(self, bits: int) -> int:
        return min(self._n // bits, self._most_rows) if bits else 0

    def parity(self, bits: int) -> int:
        return -(-self._reserved // max(self.rows(bits), 1))

    def takes(self, bits: int, free_bits: int) -> bool:
        return self.rows(bits) * free_bits >= max(self._parity + self._code.unsent, 1)

    def made(self, bits: int, parity: int, shaped: bool) -> tuple[Code, int]:
        return self._code, min(-(-self._reserved // max(parity, 1)), self.rows(bits))


class NrCode(CodeChoice):
    """The 5G code of about this rate that fills so many rows."""

    def __init__(self, rate: Fraction, rows: int, decoding: Decoding) -> None:
        super().__init__(rate, False)
        self._rows, self._decoding = rows, decoding

    def rows(self, bits: int) -> int:
        return self._rows if bits else 0

    def parity(self, bits: int) -> int:
        return int(self.parity_share * BIT * bits) + _ROUNDING * BIT // self._rows

    def word_rows(self, bits: int) -> float:
        return min(self._rows, MAX_K[1] / (bits * (1 - self.parity_share)))

    def takes(self, bits: int, free_bits: int) -> bool:
        if self._rows * (bits * BIT - self.parity(bits)) < 40 * BIT:
            return False
        code, rows = self.made(bits, self.parity(bits), free_bits < bits)
        return rows * free_bits >= code.n - code.k + code.unsent

    def made(self, bits: int, parity: int, shaped: bool) -> tuple[Code, int]:
        n = self._rows * bits
        k = n - self._rows * max(parity, self.parity(bits)) // BIT + _ROUNDING
        while k % -(-k // MAX_K[1]):
            k += 1
        return nr_code(k, n, shaped, self._decoding), self._rows
