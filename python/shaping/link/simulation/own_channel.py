# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's function as the channel, with all that it returns checked."""

import inspect
import warnings
from collections.abc import Callable, Sequence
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

    def try_out(self, x: Samples, snrs_db: Sequence[float], least_db: float) -> None:
        """Looks for mistakes that would still give a curve.

        Without `snrs_db` the waterfall is to be found, somewhere above `least_db`.
        """
        lowest, highest = (snrs_db[0], snrs_db[-1]) if snrs_db else (least_db, least_db + 10)
        (first, _), (again, _), (last, variances) = (
            self.apply(x.copy(), snr_db, np.random.default_rng(0))
            for snr_db in (lowest, lowest, highest)
        )
        if not np.allclose(first, again, rtol=1e-4, atol=1e-6):
            warnings.warn(
                f"channel {self} gave two results for the same arguments, so the seed will not "
                "repeat these counts; draw all that is random from its argument rng",
                stacklevel=3,
            )
        if mismatch := _mismatch(x, last, variances):
            warnings.warn(
                f"channel {self} gives y {mismatch}. The receiver does not correct that; unless it "
                "is meant, give y back at the gain, phase and delay of x",
                stacklevel=3,
            )
        elif lowest != highest and np.array_equal(first, last):
            message = (
                f"channel {self} gives the same y at {lowest:.3g} and at {highest:.3g} dB; the "
                "function itself must add the noise, of variance 10 ** (-snr_db / 10)"
            )
            if not snrs_db:
                raise ValueError(message)
            warnings.warn(message, stacklevel=3)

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


def _mismatch(x: Samples, y: Samples, variances: ArrayLike) -> str:
    """How the gain that fits best differs from 1, if it clearly does."""
    weights = 1 / np.broadcast_to(variances, x.shape).astype(float).clip(1e-12)
    energy = float((weights * abs(x) ** 2).sum())
    if not energy:
        return ""
    gain = complex((weights * x.conj() * y).sum()) / energy
    doubt = float(np.linalg.norm(weights * x * (y - gain * x.astype(complex)))) / energy
    if abs(gain - 1) < 0.05 + 5 * doubt:
        return ""
    if abs(gain) <= 5 * doubt:
        return "that is unrelated to x, as after a delay"
    return f"at the gain {abs(gain):.3g} and the phase {np.angle(gain, deg=True):.0f} degrees"
