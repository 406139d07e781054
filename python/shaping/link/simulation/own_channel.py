# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's function as the channel, with all that it returns checked."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...arguments import Samples
from .channels import Channel

ChannelFunction = Callable[[Samples, float, np.random.Generator], Any]

_CALL = "channel(x, snr_db, rng)"


@dataclass(frozen=True)
class OwnChannel(Channel):
    function: ChannelFunction

    def __post_init__(self) -> None:
        try:
            inspect.signature(self.function).bind("x", "snr_db", "rng")
        except ValueError:  # a compiled function may have no signature
            pass
        except TypeError as error:
            raise TypeError(f"channel {self} must be callable as {_CALL}: {error}") from None

    @property
    def frames_differ(self) -> bool:
        return True

    def __str__(self) -> str:
        return getattr(self.function, "__name__", type(self.function).__name__)

    def apply(
        self, x: Samples, snr_db: float, rng: np.random.Generator
    ) -> tuple[Samples, ArrayLike]:
        try:
            result = self.function(x, snr_db, rng)
        except Exception as error:
            raise ValueError(
                f"channel {self} raised {type(error).__name__}: {error}. It was called as {_CALL} "
                f"at {snr_db:g} dB, with x of shape {x.shape}, which is frames by symbols"
            ) from error
        if not isinstance(result, tuple):
            result = (result, 10 ** (-snr_db / 10))
        if len(result) != 2:
            raise ValueError(
                f"channel {self} must return y or (y, noise_variance), not {len(result)} values"
            )
        return self._symbols(result[0], x.shape), self._variances(result[1], x.shape)

    def warn_unless_repeatable(self, x: Samples, snr_db: float) -> None:
        first, second = (self.apply(x.copy(), snr_db, np.random.default_rng(0))[0] for _ in "12")
        if not np.allclose(first, second, rtol=1e-4, atol=1e-6):
            warnings.warn(
                f"channel {self} gave two results for the same arguments, so the seed will not "
                "repeat these counts; draw all that is random from its argument rng",
                stacklevel=3,
            )

    def _numbers(self, name: str, value: Any, kinds: str) -> NDArray[Any]:
        try:
            array = np.asarray(value)
        except ValueError:
            raise ValueError(f"channel {self} returned {name} in rows that differ") from None
        if array.dtype.kind not in kinds:
            found = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
            wanted = "numbers" if "c" in kinds else "real numbers"
            raise TypeError(f"channel {self} must return {name} as {wanted}, not {found}")
        return array

    def _symbols(self, value: Any, shape: tuple[int, ...]) -> Samples:
        y = self._numbers("y", value, "uifc")
        if y.shape != shape:
            raise ValueError(
                f"channel {self} must return y in the shape of x, {shape}, not {y.shape}; take "
                "out any delay, and keep one sample a symbol"
            )
        with np.errstate(over="ignore"):
            y = y.astype(np.complex64, order="C")  # a copy, as the function may reuse its array
        if not np.isfinite(y.view(np.float32)).all():
            raise ValueError(
                f"channel {self} returned symbols that are not finite; to erase one, return 0 "
                "with an infinite noise_variance"
            )
        return y

    def _variances(self, value: Any, shape: tuple[int, ...]) -> ArrayLike:
        variances = self._numbers("noise_variance", value, "uif")
        frames, symbols = shape
        if variances.shape == (frames,):
            if frames == symbols > 1:
                raise ValueError(
                    f"channel {self} returned a noise_variance of shape {variances.shape}, which "
                    f"fits both frames and symbols; use ({frames}, 1) or (1, {symbols})"
                )
            variances = variances[:, None]
        if variances.shape not in ((), (symbols,), (1, symbols), (frames, 1), shape):
            raise ValueError(
                f"channel {self} must return noise_variance as one number, one for each frame, or "
                f"in the shape of x, {shape}; not {variances.shape}"
            )
        if not (variances >= 0).all():
            raise ValueError(f"channel {self} returned a noise_variance that is negative or NaN")
        if variances.ndim == 0 and variances <= 1e30:
            return float(variances)
        return np.broadcast_to(variances, shape)
