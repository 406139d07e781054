# SPDX-License-Identifier: GPL-3.0-or-later
"""SNR, rates and error rates from sent and received symbols."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import arguments
from ..arguments import Floats
from ..link.loaded import LoadedLink
from . import diagnosis
from .alignment import TEMPLATE
from .loaded import LoadedReference
from .reference import Labeller, Reference
from .result import Measurement
from .spans import Aligned, Span
from .steadiness import Dropouts
from .streams import Looped, Stream, Symbols
from .tally import Tally
from .threshold import Decoder

LEAST_FOR_A_GAIN = 64
"""Symbols of a carrier, or of a window."""

_MAX_CARRIERS = 1 << 15
_MAX_WINDOWS = 100_000


def measure(
    sent: ArrayLike | Stream,
    received: ArrayLike | Stream,
    constellation: Any,
    *,
    noise_variance: ArrayLike | Stream | None = None,
    carriers: int = 1,
    window: int | None = None,
    delay: int | None = None,
    repeats: bool = False,
    target: ArrayLike | None = None,
    code: Any = None,
    ngmi_threshold: float | None = None,
) -> Measurement:
    """Finds delay, gain and phase, and gives SNR, EVM, mutual information, GMI and error rates.

    >>> rng = np.random.default_rng(1)
    >>> sent = rng.choice(shaping.Constellation("qam64").points, 20000)
    >>> received = 3j * (sent + rng.normal(0, 0.1 * sent.std(), (20000, 2)) @ [1, 1j])
    >>> result = shaping.measure(sent, received[7:], "qam64")
    >>> print(f"delay {result.delay}, {result.snr_db:.0f} dB")
    delay -7, 17 dB

    sent, received: real or complex symbols, one sample each, at any scale and of any lengths.
        Arrays of more axes are read row after row, and a memory-mapped one a piece at a time.
    constellation: what Constellation takes, a QAM size, or a Link. A Link brings its distribution
        and its code, so the result has `margin_db`. A loaded link also brings its carriers.
    noise_variance: one for each received symbol, as after fading has been divided out. Only their
        ratios count, since the level is measured. Infinity erases a symbol.
    carriers: sent symbol i is on carrier i % carriers. Each has a gain, a noise and a result of its
        own, in `result.carriers`.
    window: the same for each run of so many symbols, in `result.windows`. The last takes the rest.
    delay: received[i + delay] belongs to sent[i]. Left out, it is found.
    repeats: whether `sent` was sent over and over, so that all of `received` is measured.
    target: the probability of each point. Left out, it is counted from `sent`.
    code: for `margin_db` without a Link: a code, or a rate such as "5/6".
    ngmi_threshold: in place of `code`, the NGMI that your decoder needs.

    Streams that do not belong together raise a ValueError that says why.
    """
    reference, carriers = _reference_of(constellation, target, carriers)
    decoder = Decoder(reference, code, ngmi_threshold)
    if window is not None:
        window = arguments.integer("window", window, LEAST_FOR_A_GAIN * carriers, 1 << 62)
    if delay is not None:
        delay = arguments.integer("delay", delay, -(1 << 62), 1 << 62)
    x, y = Symbols("sent", sent), Symbols("received", received, noise_variance)
    period = len(x) if arguments.flag("repeats", repeats) else 0
    if period:
        if period % carriers:
            raise ValueError(f"sent repeats, so it must be a multiple of {carriers} carriers long")
        x = Symbols("sent", Looped(x.stream, len(y) + 2 * period))

    _require_enough(min(len(x), len(y)), reference, carriers)
    labeller = reference.labeller(x.read(0, min(len(x), TEMPLATE))[0])
    if delay is None:
        delay = diagnosis.delay_between(x, y, reference, carriers)
    aligned = Aligned(reference, labeller, x, y, -(-delay % period) if period else delay, carriers)
    _require_enough(len(aligned.overlap), reference, carriers, f" at the delay {delay}")
    diagnosis.refuse_fast_spin(aligned, window)

    if window is None:
        tally, notes = _measured(aligned, np.zeros(reference.size))
        result = Measurement(tally, reference, decoder, aligned.delay, aligned.overlap.start)
    else:
        result, notes = _measured_in_windows(aligned, window, decoder)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return replace(result, notes=notes)


def _reference_of(constellation: Any, target: Any, carriers: int) -> tuple[Reference, int]:
    carriers = arguments.integer("carriers", carriers, 1, _MAX_CARRIERS)
    if not isinstance(constellation, LoadedLink):
        return Reference(constellation, target), carriers
    if target is not None or carriers not in (1, constellation.carriers):
        raise ValueError(
            f"a loaded link brings its own target and its {constellation.carriers} carriers; leave "
            "out target and carriers"
        )
    return LoadedReference(constellation), constellation.carriers


def _require_enough(symbols: int, reference: Reference, carriers: int, where: str = "") -> None:
    least = max(reference.least_symbols, LEAST_FOR_A_GAIN * carriers)
    if symbols < least:
        raise ValueError(
            f"too few symbols: sent and received have {symbols} in common{where}, and "
            f"{reference.constellation}{f' on {carriers} carriers' if carriers > 1 else ''} needs "
            f"at least {least}; 200000 give a GMI to 0.01 bit"
        )


def _prior(reference: Reference, counts: Any) -> Floats:
    return counts / counts.sum() if reference.prior is None else reference.prior


def _measured(aligned: Aligned, earlier_counts: Any) -> tuple[Tally, tuple[str, ...]]:
    dropouts = Dropouts()
    span = Span(aligned, aligned.overlap, dropouts)
    aligned.reference.check_seen(span.counts.sum(0))
    tally = span.tally(_prior(aligned.reference, earlier_counts + span.counts.sum(0)))
    diagnosis.refuse_dropout(aligned, dropouts, may_fade=False)
    diagnosis.refuse_foreign_end(aligned, span)
    notes = diagnosis.drift_notes(span.drift, may_fade=False)
    if not span.is_related():
        diagnosis.refuse_unrelated(aligned)
    return tally, notes + diagnosis.carrier_notes(aligned, span)


def _measured_in_windows(
    aligned: Aligned, window: int, decoder: Decoder
) -> tuple[Measurement, tuple[str, ...]]:
    reference, overlap = aligned.reference, aligned.overlap
    if len(overlap) // window > _MAX_WINDOWS:
        least = len(overlap) // _MAX_WINDOWS + 1
        raise ValueError(f"window must be at least {least} here, to give {_MAX_WINDOWS} or fewer")
    counts = np.zeros(reference.size, np.int64)
    for piece in aligned.pieces(overlap):
        counts += aligned.counts(piece).sum(0)
    reference.check_seen(counts)
    starts = overlap[::window][: max(len(overlap) // window, 1)]
    dropouts, tallies, is_related = Dropouts(), [], False
    notes: tuple[str, ...] = ()
    whole, of_carriers = None, notes
    for start, stop in zip(starts, [*starts[1:], overlap.stop], strict=True):
        span = Span(aligned, range(start, stop), dropouts)
        tallies.append(span.tally(_prior(reference, counts)))
        whole = tallies[-1].plus(whole)
        notes = notes or diagnosis.drift_notes(span.drift, may_fade=True)
        if start == overlap.start:
            of_carriers = diagnosis.carrier_notes(aligned, span)
        is_related = is_related or span.is_related()
    diagnosis.refuse_dropout(aligned, dropouts, may_fade=True)
    if whole is None or not is_related:
        diagnosis.refuse_unrelated(aligned)
    windows = tuple(
        Measurement(tally, reference, decoder, aligned.delay, start, _whole=whole)
        for tally, start in zip(tallies, starts, strict=True)
    )
    result = Measurement(whole, reference, decoder, aligned.delay, overlap.start, windows)
    return result, notes + of_carriers


class RunningMeasurement:
    """Adds up pieces that are already aligned, such as frames. Each has its own gain and noise.

    >>> running, rng = shaping.RunningMeasurement("qam16"), np.random.default_rng(1)
    >>> for sent in rng.choice(shaping.Constellation("qam16").points, (10, 2000)):
    ...     received = sent + rng.normal(0, 0.1 * sent.std(), (2000, 2)) @ [1, 1j]
    ...     this_piece = running.add(sent, received)
    >>> print(f"{running.result().snr_db:.0f} dB")
    17 dB

    The arguments are those of measure(). Every piece starts on carrier 0.
    """

    def __init__(
        self,
        constellation: Any,
        *,
        carriers: int = 1,
        target: ArrayLike | None = None,
        code: Any = None,
        ngmi_threshold: float | None = None,
    ) -> None:
        self.reference, self.carriers = _reference_of(constellation, target, carriers)
        self._decoder = Decoder(self.reference, code, ngmi_threshold)
        self._labeller: Labeller | None = None
        self._sum: Tally | None = None

    @property
    def least_symbols(self) -> int:
        """In a piece."""
        return max(self.reference.least_symbols, LEAST_FOR_A_GAIN * self.carriers)

    @property
    def symbols(self) -> int:
        """How many were added."""
        return int(self._sum.counts.sum()) if self._sum else 0

    def add(
        self, sent: ArrayLike, received: ArrayLike, noise_variance: ArrayLike | None = None
    ) -> Measurement:
        """Returns the figures of this piece. If it raises as measure() does, nothing is added."""
        x, y = Symbols("sent", sent), Symbols("received", received, noise_variance)
        if len(x) != len(y):
            raise ValueError(
                f"sent and received must be aligned and equally long, not {len(x)} and {len(y)} "
                "symbols; shaping.measure() finds a delay"
            )
        _require_enough(len(x), self.reference, self.carriers)
        sample = x.read(0, min(len(x), TEMPLATE))[0]
        if self._labeller is None or not self._labeller.fits(sample):
            self._labeller = self.reference.labeller(sample)
        aligned = Aligned(self.reference, self._labeller, x, y, 0, self.carriers)
        diagnosis.refuse_fast_spin(aligned, None)
        earlier = self._sum
        tally, notes = _measured(aligned, earlier.counts.sum(0) if earlier else 0)
        self._sum = whole = tally.plus(earlier)
        return Measurement(tally, self.reference, self._decoder, notes=notes, _whole=whole)

    def result(self) -> Measurement:
        """The figures of all pieces so far."""
        whole = self._sum
        if whole is None:
            raise ValueError("too few symbols: nothing was added yet; call add(sent, received)")
        return Measurement(whole, self.reference, self._decoder)

    def reset(self) -> None:
        self._sum = None
