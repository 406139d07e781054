# SPDX-License-Identifier: GPL-3.0-or-later
"""What all matchers share."""

import hashlib
import json
import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, arguments
from ..arguments import Bytes, Flags, Floats
from ..files import PathLike, write_atomically
from ..immutable import Immutable
from ..targets.maxwell_boltzmann import maxwell_boltzmann, mean_energy
from ..targets.target import Target, entropy

FILE_FORMAT = "gr-shaping design"
FILE_VERSION = 1

MAX_N = 1 << 24

Fields = Mapping[str, int | Sequence[int]]


class OverflowWarning(UserWarning):
    """Blocks were cut short by a design with overflow="error".

    >>> import warnings
    >>> design = shaping.B2B([0.8, 0.2], n=100, j=4, k=24, overflow="error")  # too many words
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", shaping.OverflowWarning)
    ...     symbols = design.encode(np.zeros(design.m, np.uint8))
    >>> caught[0].category.__name__
    'OverflowWarning'
    """


class Design(Immutable, ABC):
    """An immutable mapping between blocks of `m` bits and blocks of `n` symbols.

    >>> design = shaping.make_design("ccdm", [0.8, 0.2], n=1024)
    >>> isinstance(design, shaping.Design)
    True
    >>> design.encode(np.zeros((10, design.m), np.uint8)).shape  # ten blocks at once
    (10, 1024)

    Symbols are indices into the target, 0 to `alphabet` - 1. A subclass checks its arguments,
    calls this constructor, and supplies the abstract members.
    """

    name: ClassVar[str]
    """The matcher's name in design files and on the command line."""
    _codec_kind: ClassVar[str]
    _quick_n: ClassVar[int] = 512
    """The longest block whose `distribution` takes under a second."""

    m: int
    n: int
    alphabet: int
    scramble: bool
    seed: int
    _target: Target

    def __init__(self, m: int, n: int, alphabet: int, scramble: bool, seed: int) -> None:
        self._set(m=m, n=n, alphabet=alphabet, scramble=arguments.flag("scramble", scramble))
        self._set(seed=arguments.integer("seed", seed, 0, 2**32 - 1))

    @abstractmethod
    def _arguments(self) -> dict[str, Any]:
        """Constructor arguments that leave nothing to pick, but for scramble and seed."""

    @abstractmethod
    def _fields(self) -> Fields:
        """The codec's tables, but for those that all kinds have."""

    @property
    @abstractmethod
    def distribution(self) -> Floats:
        """The expected symbol frequencies for uniform input."""

    def _quick_distribution(self) -> list[float]:
        """For a stream to carry. It is empty where a setter would wait seconds for it."""
        known = "distribution" in vars(self) or self.n <= self._quick_n
        return self.distribution.tolist() if known else []

    @property
    def label(self) -> str:
        """`name`, or "steered"."""
        return self.name

    @property
    def target(self) -> Floats:
        return self._target.probabilities

    @property
    def rate(self) -> float:
        """m / n, in bit per symbol."""
        return self.m / self.n

    @property
    def divergence(self) -> float:
        """Informational divergence from the target, in bit per symbol."""
        return max(self._target.cost(self.distribution[list(self._target.order)]) - self.rate, 0.0)

    @property
    def divergence_is_exact(self) -> bool:
        """False if `divergence` is an upper bound."""
        return True

    @property
    def error_probability(self) -> float:
        """The probability that a block of uniform bits overflows; 0.0 if none can."""
        return 0.0

    @property
    def rate_loss(self) -> float:
        """The entropy of `distribution` less the rate, in bit per symbol."""
        return entropy(self.distribution) - self.rate

    @property
    def mean_energy(self) -> float:
        """Of the symbols as amplitudes 1, 3, 5, ..."""
        return mean_energy(self.distribution)

    @property
    def energy_gap(self) -> float:
        """`mean_energy` over the least that can carry this rate, in dB."""
        ideal = maxwell_boltzmann(self.alphabet, entropy=max(self.rate, 1e-6))
        return 10 * math.log10(self.mean_energy / mean_energy(ideal))

    @cached_property
    def _tables(self) -> dict[str, list[int]]:
        shared = {"m": self.m, "n": self.n, "alphabet": self.alphabet}
        fields = {**shared, "scramble": int(self.scramble), "seed": self.seed, **self._fields()}
        return {
            name: [value] if isinstance(value, int) else list(value)
            for name, value in sorted(fields.items())
        }

    @cached_property
    def codec(self) -> _native.Codec:
        """The C++ codec that NumPy calls and blocks run."""
        return _native.Codec(self._codec_kind, self._tables)

    def tables(self) -> str:
        """The codec's tables as text: the kind, then a line of name and values for each field."""
        rows = [[name, *map(str, values)] for name, values in self._tables.items()]
        return "".join(" ".join(row) + "\n" for row in [[self._codec_kind], *rows])

    @cached_property
    def fingerprint(self) -> str:
        """Equal fingerprints mean that the two ends understand each other."""
        return hashlib.sha256(self.tables().encode()).hexdigest()[:16]

    @overload
    def encode(self, bits: ArrayLike, *, return_ok: Literal[False] = False) -> Bytes: ...
    @overload
    def encode(self, bits: ArrayLike, *, return_ok: Literal[True]) -> tuple[Bytes, Flags]: ...
    def encode(self, bits: ArrayLike, *, return_ok: bool = False) -> Bytes | tuple[Bytes, Flags]:
        """Bits (..., m) to uint8 symbols (..., n).

        A block that overflows raises an OverflowWarning. With `return_ok` the result is instead
        (symbols, ok), where ok (...) is false for such blocks.
        """
        data = arguments.bit_blocks("bits", bits, self.m, check_bytes=False)
        flat, outcome = self.codec.encode(data.reshape(-1, self.m))
        symbols = flat.reshape(*data.shape[:-1], self.n)
        failed = np.count_nonzero(outcome)
        if failed and _native.NOT_BITS in outcome:
            arguments.require_bits("bits", data)
        if return_ok:
            return symbols, (outcome == _native.OK).reshape(data.shape[:-1])[()]
        if failed:
            message = f"{failed} of {len(outcome)} blocks overflowed and cannot be decoded"
            warnings.warn(f"{message}; overflow='guard' prevents this", OverflowWarning, 2)
        return symbols

    def decode(self, symbols: ArrayLike) -> tuple[Bytes, Flags]:
        """Symbols (..., n) to uint8 bits (..., m) and ok (...).

        ok is false for a block that overflowed or that `encode` never gives. It is no checksum:
        a channel can turn one valid block into another.
        """
        data = arguments.blocks("symbols", symbols, self.n)
        if data.dtype.kind == "f" and not np.array_equal(data, np.floor(data)):
            raise ValueError(f"symbols must be whole numbers from 0 to {self.alphabet - 1}")
        fits: Any = True
        if data.dtype != np.uint8:
            known = (data >= 0) & (data < self.alphabet)
            data, fits = np.where(known, data, min(self.alphabet, 255)), known.all(-1)
        bits, outcome = self.codec.decode(np.ascontiguousarray(data, np.uint8).reshape(-1, self.n))
        shape = data.shape[:-1]
        return bits.reshape(*shape, self.m), ((outcome == _native.OK).reshape(shape) & fits)[()]

    @property
    def arguments(self) -> dict[str, Any]:
        """Keyword arguments that make this design again."""
        return {**self._arguments(), "scramble": self.scramble, "seed": self.seed}

    def save(self, path: PathLike) -> None:
        """Writes a design file, which shaping.load() reads."""
        content = {
            "format": FILE_FORMAT,
            "version": FILE_VERSION,
            "matcher": self.name,
            "arguments": self.arguments,
            "fingerprint": self.fingerprint,
        }
        write_atomically(path, json.dumps(content, indent=2) + "\n")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self.arguments)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Design) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __str__(self) -> str:
        return f"{self.label} {self.m}:{self.n}"  # short enough for GRC's canvas

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self.arguments.items())
        return f"{type(self).__name__}({listed})"


def _rebuild(kind: type[Design], keywords: dict[str, Any]) -> Design:
    return kind(**keywords)


def require_design(value: object) -> Design:
    if not isinstance(value, Design):
        raise TypeError(
            "design must be an object such as shaping.B2B([0.8, 0.2], n=1024), "
            f"not {type(value).__name__}"
        )
    return value


def fitting_m(m: int | None, most: int, n: int) -> int:
    """`m` if it is given and at most `most`; otherwise `most`."""
    if most < 1:
        raise ValueError(f"n={n} is too short to carry a bit with this target; raise n")
    if m is not None and arguments.integer("m", m, 1, 8 * MAX_N) > most:
        raise ValueError(f"m={m} cannot fit in n={n} symbols; use m={most} or less, or raise n")
    return most if m is None else int(m)
