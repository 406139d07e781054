# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving from a recording, and finding the signal in it if it is not where it was expected."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ..arguments import Samples
from ..modem.modem import MAX_SPS, MIN_SPS, Frame, ModemRx
from .samples import Recording
from .spectrum import Band, bands_in, symbol_rate_in

_SPAN = 1 << 22  # samples searched at a time
_SPANS_KEPT = 3


@dataclass(frozen=True)
class Tuning:
    sps: float
    offset: float = 0
    """In symbol rates."""

    def frames_in(self, samples: Samples) -> list[Frame]:
        modem = ModemRx(self.sps, self.offset)
        return modem.feed(samples) + modem.finish()

    def serves_for(self, other: "Tuning") -> bool:
        return abs(self.sps / other.sps - 1) < 150e-6 and abs(self.offset - other.offset) < 0.1


def _tuning(sps: float, centre: float) -> Tuning:
    """With a round number for sps, if one is as close as two radios' clocks are."""
    rounded = (float(f"{sps:.{digits}g}") for digits in range(3, 8))
    sps = float(np.clip(next(r for r in rounded if abs(r / sps - 1) < 60e-6), MIN_SPS, MAX_SPS))
    return Tuning(sps, ((centre + 0.5) % 1 - 0.5) * sps)


def find_signal(samples: Samples, bands: Iterable[Band]) -> tuple[Tuning, bool] | None:
    """The tuning in which headers can be read, and whether a frame decodes."""
    from scipy import fft

    spectrum, best = None, None
    for band in bands:
        spectrum = (
            fft.fft(samples, fft.next_fast_len(len(samples))) if spectrum is None else spectrum
        )
        rate = symbol_rate_in(spectrum, band)
        for error in (0, -0.17, 0.17):  # echoes make a hump lopsided
            frames = _tuning(1 / rate, band.centre + error * rate).frames_in(samples)
            if frames := [frame for frame in frames if frame.mode]:
                shift = float(np.median([frame.carrier_offset for frame in frames]))
                found = _tuning(1 / rate, band.centre + (error + shift) * rate)
                if any(frame.ok for frame in frames):
                    return found, True
                best = best or (found, False)
                break
    return best


class SearchingReceiver:
    """Until a frame decodes, it keeps the last samples and looks in them for a better tuning."""

    def __init__(self, tuning: Tuning) -> None:
        self.tuning = tuning
        self.band: Band | None = None
        """The clearest signal that was searched in vain."""
        self.samples = 0
        self.silent = True
        self._modem = ModemRx(tuning.sps, tuning.offset)
        self._spans: deque[Samples] = deque(maxlen=_SPANS_KEPT)
        self._pieces: list[Samples] = []
        self._unsearched, self._heard, self._decoded = 0, False, False
        self._is_real = False

    def frames_in(self, recording: Recording) -> Iterator[Frame]:
        for samples in recording:
            yield from self.feed(samples, recording.layout.channels == 1)
        yield from self.finish()

    def feed(self, samples: Samples, is_real: bool) -> Iterator[Frame]:
        # The receiver's filter removes a real signal's mirror image. A Q of zeros would look
        # clipped, so it gets a copy of I.
        piece = samples * np.complex64(1 + 1j) if is_real else samples
        self._is_real = is_real
        self.samples += len(piece)
        yield from self._noted(self._modem.feed(piece))
        if not self._decoded:
            self._pieces.append(piece)
            self._unsearched += len(piece)
            if self._unsearched >= _SPAN:
                yield from self._search()

    def finish(self) -> Iterator[Frame]:
        yield from self._noted(self._modem.finish())
        if self._pieces:
            yield from self._search()
            yield from self._noted(self._modem.finish())

    def _noted(self, frames: list[Frame]) -> list[Frame]:
        self._heard |= bool(frames)
        if any(frame.ok for frame in frames):
            self._decoded, self._pieces = True, []
            self._spans.clear()
        return frames

    def _search(self) -> Iterator[Frame]:
        self._spans.append(np.concatenate(self._pieces))
        self._pieces, self._unsearched = [], 0
        # With the end of the span before, a burst across the cut is whole in one of them.
        samples = np.concatenate(
            [span[-_SPAN // 4 :] for span in list(self._spans)[-2:-1]] + [self._spans[-1]]
        )
        parts = samples.view(np.float32)
        parts[~(abs(parts) <= 1e9)] = 0
        if not (peak := abs(parts).max()):
            return
        parts /= peak
        self.silent, bands = False, bands_in(samples, positive=self._is_real)
        self.band = self.band or next(iter(bands), None)
        found = find_signal(samples, bands)
        if found and (found[1] or not self._heard) and not self.tuning.serves_for(found[0]):
            self.tuning = found[0]
            self._modem = ModemRx(self.tuning.sps, self.tuning.offset)
            for span in list(self._spans):
                yield from self._noted(self._modem.feed(span))


class StereoReceiver:
    """For a real signal in the left channel, the right one or both. The other may hold anything.

    It listens to each and to their sum until a frame decodes, and then stays with the best.
    """

    def __init__(self, tuning: Tuning) -> None:
        self._ears = {mix: SearchingReceiver(tuning) for mix in ((0.5, 0.5), (1, 0), (0, 1))}
        self.best = self._ears[0.5, 0.5]
        self._best_db = -math.inf

    def frames_in(self, recording: Recording) -> Iterator[Frame]:
        for samples in recording:
            yield from self._pick(
                ear.feed((left * samples.real + right * samples.imag).astype(np.complex64), True)
                for (left, right), ear in self._ears.items()
            )
        yield from self._pick(ear.finish() for ear in self._ears.values())

    def _pick(self, heard: Iterable[Iterable[Frame]]) -> list[Frame]:
        frames = dict(zip(self._ears.values(), map(list, heard), strict=True))
        good = [(frame.snr_db, ear) for ear in frames for frame in frames[ear] if frame.ok]
        if good:
            self.best = max(good, key=lambda each: each[0])[1]
            self._ears = {mix: ear for mix, ear in self._ears.items() if ear is self.best}
        for ear in self._ears.values():
            for frame in frames[ear]:
                if frame.snr_db > self._best_db:
                    self.best, self._best_db = ear, frame.snr_db
        return frames[self.best]
