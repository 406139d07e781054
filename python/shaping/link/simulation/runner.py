# SPDX-License-Identifier: GPL-3.0-or-later
"""Monte Carlo simulation of a link on a channel.

Each batch of frames has a random stream of its own, and batches are counted in order. So the
counts depend on the seed alone, not on the workers nor on interruptions.
"""

import functools
import itertools
import pickle
import statistics
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass

import numpy as np

from ...measurement.error_rates import Point
from ..codes.ldpc import Ldpc
from ..link import Link
from ..rates import capacity_snr
from .channels import AWGN, Channel
from .workers import Workers

_DVB_BATCH = 20  # frames; stored states count in these
_LANES = 64  # the most frames that the decoder takes side by side
_MOST_SYMBOLS = 1 << 19  # in a batch
_STEPS_DB = (0.05, 0.1, 0.2, 0.25, 0.5, 1, 2)
_MOST_POINTS = 40
_PROBES = 12  # frames from which the place and the width of a waterfall are guessed
_WIDE_REACH_DB = 40.96

Outcomes = list[tuple[int, bool]]


def _batches(link: Link, first: int, end: int) -> Iterator[tuple[int, int]]:
    """The first frame and the size of each.

    Short frames share the decoder's lanes and Python's costs. Their batches grow with the count,
    since a point at which most frames fail needs few, and those are slow.
    """
    most = min(max(2048 // link.symbols, 1), 16)
    while first < end:
        if isinstance(link.fec, Ldpc):
            size = _DVB_BATCH
        else:
            size = _LANES * min(1 + first // (8 * _LANES), most)
            size = min(size, max(_MOST_SYMBOLS // link.symbols, 1))
        yield first, min(size, end - first)
        first += size


def send_frames(
    link: Link,
    snr_db: float,
    seed: Sequence[int],
    frames: int,
    channel: Channel = AWGN,
    channel_seed: Sequence[int] | None = None,
) -> Outcomes:
    """For each frame of random data, the number of wrong bits and the receiver's ok.

    Where frames differ, the channel draws from `channel_seed`. Links that share it meet the same
    fades, so that their difference is far more certain than either curve.
    """
    rng = np.random.default_rng(seed)
    data = rng.integers(0, 256, (frames, link.payload_bits // 8 + 1), np.uint8)
    bits = np.unpackbits(data, axis=1, count=link.payload_bits)
    if channel.frames_differ:
        rng = np.random.default_rng([*(channel_seed or seed), 1])
    found, ok = link.demodulate(*channel.apply(link.modulate(bits), snr_db, rng))
    wrong = [int(np.count_nonzero(row)) for row in found != bits]
    return list(zip(wrong, ok.tolist(), strict=True))


def needed_snr(link: Link, seed: int, precision: float = 0.01, channel: Channel = AWGN) -> float:
    """The least Es/N0 at which one frame decodes, with the same data and noise at each try."""
    snr = capacity_snr(link.bits_per_symbol) + 10.24
    step = _WIDE_REACH_DB / 2 if _is_uncharted(link, channel) else 5.12
    while step > precision / 2:
        ((wrong, ok),) = send_frames(link, snr, [seed], 1, channel)
        decodes = ok and not (wrong and _is_uncharted(link, channel))
        snr, step = snr - step if decodes else snr + step, step / 2
    return snr


def _is_uncharted(link: Link, channel: Channel) -> bool:
    """Otherwise the waterfall is known to be steep, and a little above capacity."""
    return channel.frames_differ or link.carriers > 1 or not isinstance(link.fec, Ldpc)


@functools.lru_cache(16)
def _unpickled(link: bytes) -> Link:
    """A worker builds each link once. The bytes come from this module's own Simulation."""
    return pickle.loads(link)


def _batch(
    link: bytes, snr_db: float, seed: Sequence[int], frames: int, channel: Channel
) -> Outcomes:
    """`seed` starts with the user's, and ends with the number of the first frame."""
    return send_frames(_unpickled(link), snr_db, seed, frames, channel, (seed[0], seed[-1]))


@dataclass
class Simulation:
    """A point ends after the batch that brings it to `errors` frame errors, or at `max_frames`."""

    workers: Workers
    errors: int
    max_frames: int
    seed: int
    channel: Channel = AWGN
    progress: Callable[[Point], None] = lambda point: None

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
        if _is_uncharted(link, self.channel):
            middle, step = self._probe(link)
            first = round(middle / step) - 1
        else:
            step = 0.05 if link.fec.frame == "normal" else 0.1
            first = round(needed_snr(link, self.seed, step, self.channel) / step) - 2
        return [round(step * index, 2) for index in range(first, first + _MOST_POINTS)]

    def _probe(self, link: Link) -> tuple[float, float]:
        """The SNR at which half of the frames fail, and a step that suits the slope."""
        needs = [needed_snr(link, self.seed + i, 0.1, self.channel) for i in range(_PROBES)]
        low, middle, high = statistics.quantiles(needs, n=4)
        highest = capacity_snr(link.bits_per_symbol) + 10 + _WIDE_REACH_DB
        if middle > highest:
            raise ValueError(
                f"on the channel {self.channel}, most frames of {link} fail even at {highest:.0f} "
                "dB. A channel must give the symbols back at the gain, phase and delay of x. To "
                "count errors all the same, give the SNRs"
            )
        return middle, min(_STEPS_DB, key=lambda step: abs(step - 0.5 * (high - low)))

    def _measure(self, link: Link, point: Point) -> None:
        packed = pickle.dumps(link)
        stream = [self.seed, int(link.fingerprint, 16), round(1000 * point.snr_db) % 2**32]
        batches = (
            self.workers.executor.submit(
                _batch,
                packed,
                point.snr_db,
                [*stream, first],
                size,
                self.channel,
            )
            for first, size in _batches(link, point.frames, self.max_frames)
        )
        running: deque[Future[Outcomes]] = deque()
        try:
            while point.frame_errors < self.errors and point.frames < self.max_frames:
                running.extend(itertools.islice(batches, 2 * self.workers.count - len(running)))
                # Dask never ends a future that was submitted while it lost its scheduler.
                while not wait([running[0]], timeout=0.5).done:
                    if not self.workers.connected():
                        raise ConnectionError("the workers are out of reach")
                point.add(running.popleft().result())
                self.progress(point)
        finally:
            for future in running:
                future.cancel()
