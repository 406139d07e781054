# SPDX-License-Identifier: GPL-3.0-or-later
"""The Es/N0 at which a real decoder fails one frame in ten, in Gaussian noise.

Each frame keeps its data and its noise from try to try, so it has a least SNR at which it decodes.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arguments import Flags
from ..link.codes.code import Code
from ..link.link import Link
from ..link.rates import capacity_snr, water_filling_snr

FRAME_ERROR_RATE = 0.1

Decodes = Callable[[NDArray[np.intp], NDArray[np.float32]], Flags]
"""Whether each of these frames is right at its noise variance."""

_DEVIATIONS = 1.2816  # that a normal variable exceeds at that rate
_ENOUGH_TO_COUNT = 100  # frames
_KNOWN: dict[tuple[Any, ...], float] = {}


def link_threshold_db(link: Link) -> float:
    """A loaded link meets the gains that it was planned for."""
    gains, code = link.carrier_gains, link.fec
    key = (link.fingerprint, link.symbols, gains.tobytes(), code.decoder, code.max_iterations)
    if key not in _KNOWN:
        rng = np.random.default_rng(0)
        bits = rng.integers(0, 2, (_frames(link.fec), link.payload_bits), np.uint8)
        sent = link.modulate(bits)
        noise = rng.standard_normal((len(bits), 2 * link.symbols), np.float32).view(np.complex64)
        noise /= np.sqrt(np.mean(abs(noise) ** 2))
        losses = np.resize(1 / gains.astype(np.float32), link.symbols if len(gains) > 1 else 1)

        def decodes(frames: NDArray[np.intp], variances: NDArray[np.float32]) -> Flags:
            each = variances[:, None] * losses
            received = sent[frames] + noise[frames] * np.sqrt(each)
            found, ok = link.demodulate(received, each if len(gains) > 1 else variances)
            return ok & (found == bits[frames]).all(1)

        _KNOWN[key] = _searched(decodes, len(bits), water_filling_snr(gains, link.bits_per_symbol))
    return _KNOWN[key]


def bpsk_threshold_db(code: Code) -> float:
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, (_frames(code), code.k), np.uint8)
    sent = 2 * code.encode(bits).astype(np.float32) - 1
    noise = rng.standard_normal(sent.shape, np.float32)

    def decodes(frames: NDArray[np.intp], variances: NDArray[np.float32]) -> Flags:
        each = variances[:, None]
        found, ok = code.decode(4 * (sent[frames] + noise[frames] * np.sqrt(each / 2)) / each)
        return ok & (found == bits[frames]).all(1)

    return _searched(decodes, len(bits), capacity_snr(code.k / code.n))


def _frames(code: Code) -> int:
    """The shorter the word, the more frames differ."""
    return min(max(600_000 // code.n, 12), 1500)


def _variances(snr_db: Any) -> NDArray[np.float32]:
    return (10 ** (-snr_db / 10)).astype(np.float32)


def _searched(decodes: Decodes, frames: int, capacity_db: float) -> float:
    """A few long frames have least SNRs that are close to normal. Many short ones are counted."""
    some = np.arange(frames if frames < _ENOUGH_TO_COUNT else 8)
    snr_db, step = np.full(len(some), capacity_db + 12), 10.24
    while step > (0.015 if len(some) == frames else 0.1):
        snr_db, step = snr_db + np.where(decodes(some, _variances(snr_db)), -step, step), step / 2
    guess = float(snr_db.mean() + _DEVIATIONS * snr_db.std(ddof=1))
    return guess if len(some) == frames else _counted(decodes, frames, guess)


def _counted(decodes: Decodes, frames: int, snr_db: float) -> float:
    """Steps until the rate is bracketed, and then bisects. A failure is slow, so a frame is tried
    only while its least SNR may lie within the bracket."""
    low, high, unsure, failing = -math.inf, math.inf, np.arange(frames), 0
    while high - low > 0.03 and abs(snr_db) < 100:
        is_good = decodes(unsure, _variances(np.full(len(unsure), snr_db)))
        failures = failing + int(np.sum(~is_good))
        if failures > FRAME_ERROR_RATE * frames:
            low, unsure = snr_db, unsure[~is_good]
        else:
            high, unsure, failing = snr_db, unsure[is_good], failures
        snr_db = min(max((low + high) / 2, snr_db - 0.2), snr_db + 0.4)
    return snr_db
