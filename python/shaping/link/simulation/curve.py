# SPDX-License-Identifier: GPL-3.0-or-later
"""simulate(), and the curve that it gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...arguments import Floats, integer, real
from ...measurement.error_rates import Point, snr_at
from ..link import Link
from ..rates import capacity_snr
from .channels import NAMES, Channel, channel_named, on_carriers_of
from .own_channel import ChannelFunction, OwnChannel
from .runner import Simulation
from .workers import dask_workers, local_workers

MAX_POINTS = 1000


def esn0_over_ebn0_db(link: Link) -> float:
    """A bit is one of the payload."""
    return 10 * math.log10(link.bits_per_symbol)


@dataclass(frozen=True)
class Curve:
    """A link's error rates against SNR. Each of `points` has the counts and their intervals.

    >>> curve = shaping.simulate(shaping.Link(64, 4.0, "steered"))
    >>> curve.snr_db, curve.fer, curve.threshold_db(1e-2)
    """

    link: Link
    points: list[Point]

    @property
    def snr_db(self) -> Floats:
        """Es/N0."""
        return np.array([point.snr_db for point in self.points])

    @property
    def ebn0_db(self) -> Floats:
        return self.snr_db - esn0_over_ebn0_db(self.link)

    @property
    def fer(self) -> Floats:
        return np.array([point.fer for point in self.points])

    @property
    def ber(self) -> Floats:
        return np.array([point.ber for point in self.points])

    def threshold_db(self, fer: float = 0.01) -> float | None:
        """The Es/N0 at that frame error rate; None unless there are points on both sides."""
        return snr_at(self.points, real("fer", fer, 1e-15, 1))

    def draw(self, axes: Any, rate: str = "fer", label: str = "", ebn0: bool = False) -> None:
        """Adds "fer" or "ber" to Matplotlib's axes, with 95 % intervals.

        A point without errors is a hollow triangle at the upper end of its interval.
        """
        if rate not in ("fer", "ber"):
            raise ValueError(f"rate must be 'fer' or 'ber', not {rate!r:.40}")
        x, y = self.ebn0_db if ebn0 else self.snr_db, getattr(self, rate)
        low, high = np.array([getattr(point, f"{rate}_interval") for point in self.points]).T
        seen = y > 0
        (line,) = axes.plot(x[seen], y[seen], "o-", markersize=4, label=label or str(self.link))
        axes.vlines(x[seen], low[seen], high[seen], line.get_color())
        axes.plot(x[~seen], high[~seen], "v", color=line.get_color(), fillstyle="none")
        axes.set(
            yscale="log",
            xlabel="Eb/N0 (dB)" if ebn0 else "Es/N0 (dB)",
            ylabel="frame error rate" if rate == "fer" else "bit error rate",
        )


def simulate(
    link: Link,
    channel: str | ChannelFunction = "awgn",
    snr_db: ArrayLike | None = None,
    *,
    ebn0_db: ArrayLike | None = None,
    errors: int = 50,
    max_frames: int = 5000,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    progress: Callable[[Point], None] | None = None,
) -> Curve:
    """Counts a link's frame and bit errors against SNR, on any channel.

    >>> def jitter(x, snr_db, rng):
    ...     noise = rng.normal(size=x.shape) + 1j * rng.normal(size=x.shape)
    ...     turned = x * np.exp(1j * rng.normal(0, 0.05, x.shape))
    ...     return turned + noise * (10 ** (-snr_db / 10) / 2) ** 0.5
    >>> curve = shaping.simulate(shaping.Link(64, 4.0, "steered"), jitter)
    >>> 12.4 < curve.threshold_db() < 12.7
    True

    channel: a name, as for 'gr_shaping simulate --channel', or a function (x, snr_db, rng). x is
        complex64 (frames, link.symbols), of mean power 1, and rng a numpy.random.Generator. It
        returns y, at the gain, phase and delay of x, or (y, noise_variance). That variance is what
        the receiver assumes: one number, one for each frame, or one for each symbol. Left out, it
        is 10 ** (-snr_db / 10). On a named channel, a loaded link also meets the carriers' gains
        that it was planned for, and the SNR is the mean that equal powers would give.
    snr_db, ebn0_db: the points, as Es/N0 or as Eb/N0. Left out, the waterfall is found.
    errors, max_frames: a point ends at that many frame errors, or frames.
    seed: the same seed gives the same counts on any workers. A function gets the same rng for every
        link and SNR, so that curves can be compared frame by frame.
    workers: how many batches run at once; one for each core unless given. They are threads, so use
        1 for a function that keeps a state.
    scheduler: a Dask Client or its address, to run on that cluster.
    progress: is called with the point after each batch.
    """
    if not isinstance(link, Link):
        raise TypeError(f"link must be such as shaping.Link(64, 4.0), not {type(link).__name__}")
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be a function such as print, not {progress!r:.40}")
    own, snrs = _channel_of(link, channel), _snrs_of(link, snr_db, ebn0_db)
    limits = (
        integer("errors", errors, 1, 10**9),
        integer("max_frames", max_frames, 1, 10**12),
        integer("seed", seed, 0, 2**63),
    )
    count = None if workers is None else integer("workers", workers, 1, 100000)
    if isinstance(own, OwnChannel):
        bits = np.random.default_rng(0).integers(0, 2, (2, link.payload_bits), np.uint8)
        own.try_out(link.modulate(bits), snrs, capacity_snr(link.bits_per_symbol))
    points: list[Point] = []
    with local_workers(count) if scheduler is None else dask_workers(scheduler, count) as team:
        if scheduler is not None:
            _require_portable(own)
        Simulation(team, *limits, own, progress or (lambda point: None)).curve(link, points, snrs)
    return Curve(link, points)


def _channel_of(link: Link, channel: str | ChannelFunction) -> Channel:
    if isinstance(channel, str):
        return on_carriers_of(link, channel_named(channel))
    if not callable(channel):
        raise TypeError(
            f"channel must be a function (x, snr_db, rng) or one of {NAMES}; not "
            f"{type(channel).__name__}"
        )
    return OwnChannel(channel)


def _snrs_of(link: Link, snr_db: ArrayLike | None, ebn0_db: ArrayLike | None) -> list[float]:
    """As Es/N0, rising; none if the waterfall is to be found."""
    if snr_db is not None and ebn0_db is not None:
        raise ValueError("give only one of snr_db and ebn0_db")
    name, given = ("snr_db", snr_db) if ebn0_db is None else ("ebn0_db", ebn0_db)
    if given is None:
        return []
    values = np.atleast_1d(np.asarray(given, object))
    if values.ndim > 1 or not 0 < len(values) <= MAX_POINTS:
        raise ValueError(f"{name} must be 1 to {MAX_POINTS} numbers, such as [12, 12.5]")
    shift = 0 if ebn0_db is None else esn0_over_ebn0_db(link)
    return sorted({real(name, value, -50, 100) + shift for value in values})


def _require_portable(channel: Channel) -> None:
    import cloudpickle  # with which Dask sends functions

    try:
        cloudpickle.dumps(channel)
    except Exception as error:  # an object's own pickling may raise anything
        raise TypeError(
            f"channel {channel} cannot be sent to Dask's workers ({error}); make such objects "
            "inside the function, or leave out scheduler"
        ) from error
