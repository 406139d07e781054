# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo simulation of links on Gaussian noise, with or without fading.

Each batch of frames has a random stream of its own, and batches are counted in order. So the
counts depend on the seed alone, not on the workers nor on interruptions.
"""

import functools
import itertools
import pickle
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, wait
from dataclasses import dataclass

import numpy as np

from ...measurement.error_rates import Point
from ..link import Link
from ..rates import capacity_snr
from .channels import AWGN, Channel

BATCH = 20

Outcomes = list[tuple[int, bool]]


def send_frames(
    link: Link, snr_db: float, seed: Sequence[int], frames: int, channel: Channel = AWGN
) -> Outcomes:
    """For each frame of random data, the number of wrong bits and the receiver's ok."""
    rng = np.random.default_rng(seed)
    data = rng.integers(0, 256, (frames, link.payload_bits // 8 + 1), np.uint8)
    bits = np.unpackbits(data, axis=1, count=link.payload_bits)
    found, ok = link.demodulate(*channel.apply(link.modulate(bits), snr_db, rng))
    wrong = [int(np.count_nonzero(row)) for row in found != bits]
    return list(zip(wrong, ok.tolist(), strict=True))


def needed_snr(link: Link, seed: int, precision: float = 0.01, channel: Channel = AWGN) -> float:
    """The least Es/N0 at which one frame decodes, with the same data and noise at each try."""
    snr, step = capacity_snr(link.bits_per_symbol) + 10.24, 5.12
    while step > precision / 2:
        ((_, ok),) = send_frames(link, snr, [seed], 1, channel)
        snr, step = snr - step if ok else snr + step, step / 2
    return snr


@functools.lru_cache(16)
def _unpickled(link: bytes) -> Link:
    """A worker builds each link once. The bytes come from this module's own Simulation."""
    return pickle.loads(link)


def _batch(
    link: bytes, snr_db: float, seed: Sequence[int], frames: int, channel: Channel
) -> Outcomes:
    return send_frames(_unpickled(link), snr_db, seed, frames, channel)


@dataclass
class Simulation:
    """A point ends after the batch that brings it to `errors` frame errors, or at `max_frames`."""

    executor: Executor
    workers: int
    errors: int
    max_frames: int
    seed: int
    channel: Channel = AWGN
    progress: Callable[[Point], None] = lambda point: None
    connected: Callable[[], bool] = lambda: True

    def curve(self, link: Link, points: list[Point], snrs: Sequence[float] | None = None) -> None:
        """Adds to `points`, going on from what is there.

        Without `snrs` it starts where most frames fail, and ends at a point with too few errors.
        """
        for index, snr in enumerate(snrs or self._waterfall(link)):
            if index == len(points):
                points.append(Point(snr, link.payload_bits))
            self._measure(link, points[index])
            if not snrs and points[index].frame_errors < min(self.errors, self.max_frames / 100):
                break

    def _waterfall(self, link: Link) -> list[float]:
        step = 0.05 if link.fec.frame == "normal" else 0.1
        first = round(needed_snr(link, self.seed, step, self.channel) / step) - 2
        return [round(step * index, 2) for index in range(first, first + 40)]

    def _measure(self, link: Link, point: Point) -> None:
        packed = pickle.dumps(link)
        stream = [self.seed, int(link.fingerprint, 16), round(1000 * point.snr_db) % 2**32]
        batches = (
            self.executor.submit(
                _batch,
                packed,
                point.snr_db,
                [*stream, first],
                min(BATCH, self.max_frames - first),
                self.channel,
            )
            for first in range(point.frames, self.max_frames, BATCH)
        )
        running: deque[Future[Outcomes]] = deque()
        try:
            while point.frame_errors < self.errors and point.frames < self.max_frames:
                running.extend(itertools.islice(batches, 2 * self.workers - len(running)))
                # Dask never ends a future that was submitted while it lost its scheduler.
                while not wait([running[0]], timeout=0.5).done:
                    if not self.connected():
                        raise ConnectionError("the workers are out of reach")
                point.add(running.popleft().result())
                self.progress(point)
        finally:
            for future in running:
                future.cancel()
