# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether one delay, gain and phase hold throughout. If not, the figures would mislead."""

import math

import numpy as np

from ..arguments import Floats, Samples
from ..targets.points import Points
from .fit import Moments

BLOCK = 256
"""Symbols that get a gain of their own."""

_LONG = 16  # blocks that are taken together as well, for low SNRs
_KEPT_BLOCKS = 4096
_LONGEST_PERIOD = 256


class Mismatch(ValueError):
    """The received symbols are not the sent ones at one delay, gain and phase."""


def spinning(cycles: float) -> Mismatch:
    return Mismatch(
        f"received is spinning: it has a frequency offset of {cycles:.4g} cycles a symbol. Take "
        f"that out first, as with received * np.exp(-2j * np.pi * {cycles:.6g} * np.arange("
        "len(received))), or let window= follow a slow one"
    )


def fast_spin(sent: Samples, received: Samples, carriers: int) -> float:
    """The cycles a symbol of a rotation that shows within these aligned symbols, or else 0."""
    from scipy import fft  # slow to import

    rows = len(sent) // carriers
    products = (received / (abs(received).max() + 1e-37)) * (sent - sent.mean()).conj()
    products = products[: rows * carriers].reshape(rows, carriers)
    if (abs(products.sum(0)) ** 2).sum() > 0.6 * (abs(products).sum(0) ** 2).sum():
        return 0.0  # no other frequency can be twice as strong
    power = (abs(fft.fft(products, 2 * rows, axis=0)) ** 2).sum(1)
    floor, peak = power.mean(), int(power.argmax())
    stands_out = power[peak] > floor * (1 + 8 / math.sqrt(carriers) + 25 / carriers)
    if not stands_out or power[peak] - floor < 2 * (power[0] - floor):
        return 0.0
    return _strongest_tone(products, 16)[0] / carriers


def hidden_period(sent: Samples, received: Samples) -> int:
    """After how many symbols the gain repeats, if it clearly changes so; or else 0."""
    from scipy import fft

    x = (sent - sent.mean()).astype(complex)
    y = (received - received.mean()).astype(complex)
    energy = float(np.vdot(x, x).real)
    if not energy:
        return 0
    errors = y - x * (np.vdot(x, y) / energy)
    power = abs(fft.fft(errors * x.conj(), 2 * len(x))) ** 2
    if not power.mean() > 1e-10 * energy * float(np.vdot(y, y).real) / len(x):
        return 0
    lines = power / power.mean()
    is_line = lines > 20
    if lines[is_line].sum() < 0.1 * len(lines):  # it costs less than 0.5 dB
        return 0
    places = is_line.nonzero()[0]
    for period in range(2, min(len(x) // 16, _LONGEST_PERIOD) + 1):
        harmonics = places * period / len(lines)
        is_near = abs(harmonics - harmonics.round()) * len(lines) / period < 2
        is_near &= harmonics.round() % period > 0
        if lines[places[is_near]].sum() > 0.85 * lines[places].sum():
            # A single tone is a spur or a ripple, and lies near a harmonic of some period.
            is_whole = len(set(harmonics[is_near].round())) >= (period - 1) / 8
            return period if is_whole else 0
    return 0


def _strongest_tone(columns: Points | Samples, padding: int) -> tuple[float, float]:
    """Its cycles a row, and its power summed over the columns."""
    from scipy import fft

    power = (abs(fft.fft(columns, padding * len(columns), axis=0)) ** 2).sum(1)
    peak = int(power.argmax())
    before, top, after = power[peak - 1], power[peak], power[(peak + 1) % len(power)]
    bend = 2 * top - before - after
    shift = (after - before) / (2 * bend) if bend > 0 else 0
    return float(((peak + shift) / len(power) + 0.5) % 1 - 0.5), float(top + bend * shift**2 / 2)


class Dropouts:
    """Looks for a block that has nothing of the signal, while others have."""

    def __init__(self) -> None:
        self._surest_gain = 0.0
        self._lows: list[tuple[float, int]] = []  # ever lower bounds on a gain, and their places

    def add(self, blocks: Floats, sums: Moments, first: int) -> None:
        self._judge(sums, first, BLOCK)
        if len(blocks) > _LONG:
            long_blocks = np.add.reduceat(blocks, np.arange(0, len(blocks), _LONG))
            self._judge(Moments(long_blocks), first, BLOCK * _LONG)

    def _judge(self, sums: Moments, first: int, length: int) -> None:
        gain, doubt = abs(sums.slope), np.sqrt(sums.variance / sums.spread)
        is_usable = sums.varies & (sums.count >= 64)
        lower = (gain - 5 * doubt).max(where=is_usable, initial=0)
        self._surest_gain = max(self._surest_gain, float(lower))
        upper = np.where(is_usable & (gain <= 3.5 * doubt), gain + 5 * doubt, np.inf)
        for block in np.flatnonzero(upper <= np.minimum.accumulate(upper)):
            if upper[block] < (0.9 * self._lows[-1][0] if self._lows else np.inf):
                self._lows.append((float(upper[block]), first + int(block) * length))

    def first(self) -> int | None:
        """The place among the sent symbols."""
        return next((at for gain, at in self._lows if gain < 0.7 * self._surest_gain), None)


class Drift:
    """Compares one gain for a span of symbols with a gain for each block."""

    def __init__(self, symbols: int) -> None:
        self._stride = symbols // (BLOCK * _KEPT_BLOCKS) + 1
        self._blocks = 0
        self._kept: list[Points] = []
        self._whole = np.zeros(12)
        self._residue = self._squared_variances = self._size = 0.0
        self._step = 0j

    def add(self, blocks: Floats, sums: Moments) -> None:
        self._kept.append(sums.slope[-self._blocks % self._stride :: self._stride].copy())
        self._blocks += len(blocks)
        self._whole += blocks.sum(0)
        self._residue += float(sums.variance @ sums.count)
        self._squared_variances += float(sums.variance @ sums.variance)
        self._size += float(abs(sums.covariance).sum())
        self._step += complex(np.vdot(sums.covariance[:-1], sums.covariance[1:]))

    def cost_db(self) -> float:
        """How much SNR the one gain loses; 0 if that is slight, or may be chance."""
        whole = Moments(self._whole[None])
        excess = float(whole.residue[0]) - self._residue
        is_real = excess > 10 * math.sqrt(self._squared_variances)
        if not is_real or excess < min(0.12 * self._residue, 0.12 * whole.explained[0]):
            return 0.0
        own = (whole.explained[0] + excess) / self._residue
        return 10 * math.log10(own * whole.residue[0] / (whole.explained[0] + 1e-300))

    def spin(self) -> float:
        """The cycles a symbol of a steady rotation that explains the drift, or else 0."""
        gains = np.concatenate(self._kept)[:-1]  # the last block may be short
        if len(gains) < 4:
            return 0.0
        cycles, power = _strongest_tone(gains[:, None], 32)
        energy = float(np.vdot(gains, gains).real)
        noise = len(gains) * self._residue / self._whole[0] / (self._whole[6] / self._blocks)
        left_by_rest = energy - abs(gains.sum()) ** 2 / len(gains) - noise
        left_by_spin = energy - power / len(gains) - noise
        is_chance = left_by_rest - left_by_spin < 30 * noise / len(gains)
        if is_chance or not left_by_spin < 0.1 * left_by_rest:
            return 0.0
        roughly = np.angle(self._step) / (2 * np.pi) * self._stride
        return (cycles + round(roughly - cycles)) / (self._stride * BLOCK)

    def is_lost(self) -> bool:
        """Whether the phase goes so far that one gain finds little of the signal."""
        return bool(abs(Moments(self._whole[None]).covariance[0]) < 0.6 * self._size)
