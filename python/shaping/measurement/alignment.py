# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the delay between two streams: a short template of one is slid along the other."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arguments import Samples
from .streams import Symbols

TEMPLATE = 4096
_BLOCK = 1 << 16  # delays that one FFT tries
_FIRST_REACH = 1 << 10
_SECOND_LOOK = 1 << 16  # how far a weak match is compared with others
_DIAGNOSIS_REACH = 1 << 22


class View(NamedTuple):
    """How both streams are looked at."""

    conjugate: bool
    lag: int
    """If not 0, each symbol is multiplied by the conjugate of that so many before it. That takes
    out a frequency offset, and the phases of so many carriers."""


class Template(NamedTuple):
    of_sent: bool
    start: int


class Match(NamedTuple):
    delay: int
    score: float
    """About 1 for unrelated streams, and the template's length for equal ones."""
    significance: float
    """The same, but about 1 also where only a part of both is loud."""
    is_strong: bool
    view: View
    template: Template


def find_match(sent: Symbols, received: Symbols, is_real: bool, carriers: int = 1) -> Match | None:
    """received[i + delay] belongs to sent[i]. Short delays are tried first."""
    # By chance a significance passes this once in 1e13 delays.
    least = 90 if is_real else 45
    conjugates = (False,) if is_real else (False, True)
    templates = [Template(True, 0), Template(False, 0)]
    for of_sent, own in ((True, sent), (False, received)):
        if len(own) > 3 * TEMPLATE:  # since a stream may start with something else
            templates.append(Template(of_sent, len(own) // 2))

    for reach in _reaches(max(len(sent), len(received))):
        is_far = reach > _DIAGNOSIS_REACH
        for lag in (0,) if is_far and carriers == 1 else (0, carriers):
            views = [View(conjugate, lag) for conjugate in conjugates[: 1 if is_far else 2]]
            best = None
            for match in (_scan(sent, received, v, t, reach) for v in views for t in templates):
                if match.significance > least and (not best or match.score > 1.2 * best.score):
                    best = match
                if best and best.is_strong:
                    return best
            if best and reach < _SECOND_LOOK:  # an echo, or a frame that is only partly the same
                tried = dict.fromkeys([*templates[:2], best.template])
                others = [_scan(sent, received, best.view, own, _SECOND_LOOK) for own in tried]
                further = max(others, key=lambda match: match.score)
                is_better = further.significance > least and further.score > 1.2 * best.score
                return further if is_better else best
            if best:
                return best
    return None


def _reaches(length: int) -> Iterator[int]:
    reach = _FIRST_REACH
    yield reach
    while reach < length:
        reach *= 16
        yield reach


def _scan(sent: Symbols, received: Symbols, view: View, template: Template, reach: int) -> Match:
    from scipy import fft  # slow to import

    own, other = (sent, received) if template.of_sent else (received, sent)
    length = min(TEMPLATE, len(own) - template.start)
    pattern = _seen(own, template.start, template.start + length, view.lag)
    if view.conjugate:
        pattern = pattern.conj()
    pattern_energy = float(np.vdot(pattern, pattern).real) + 1e-30
    first = max(template.start - reach, 1 - length)
    last = min(template.start + reach + 1, len(other))
    best = Match(0, 0.0, 0.0, False, view, template)
    if last <= first:
        return best
    size = fft.next_fast_len(min(last - first, _BLOCK) + length)
    spectrum = fft.fft(pattern, size).conj()
    for start in range(first, last, _BLOCK):
        count = min(_BLOCK, last - start)
        values = _seen(other, start, start + count + length - 1, view.lag)
        products = fft.ifft(fft.fft(values, size) * spectrum)[:count]
        running = np.zeros(len(values) + 1)
        np.cumsum(values.real**2 + values.imag**2, dtype=float, out=running[1:])
        energies = np.maximum(running[length:] - running[:count], 1e-7 * running[-1] + 1e-30)
        scores = (products.real**2 + products.imag**2) * (length / pattern_energy) / energies
        # A signal that repeats matches in many places. Take the nearest.
        (good,) = (scores >= 0.95 * scores.max()).nonzero()
        at = good[abs(good + start - template.start).argmin()]
        shift, score = int(at + start - template.start), float(scores[at])
        is_nearer = abs(shift) < abs(best.delay)
        if score > best.score * (0.95 if is_nearer else 1.05):
            delay = shift if template.of_sent else -shift
            overlap = slice(max(-(start + at), 0), min(len(other) - (start + at), length))
            chance = _chance(pattern[overlap], values[at : at + length][overlap])
            significance = min(score, float(abs(products[at])) ** 2 / chance)
            best = Match(delay, score, significance, score > 0.7 * length, view, template)
    return best


def _chance(one: Samples, other: Samples) -> float:
    """The mean square of their inner product if they are unrelated, by their powers along them."""
    starts = np.arange(0, len(one), 64)
    energies = [np.add.reduceat(abs(own).astype(float) ** 2, starts) for own in (one, other)]
    return float((energies[0] * energies[1] / np.diff(starts, append=len(one))).sum()) + 1e-30


def _seen(symbols: Symbols, start: int, stop: int, lag: int) -> Samples:
    """Steps from symbol to symbol, which no offset changes. They are 0 outside the stream."""
    seen = np.zeros(stop - start, np.complex64)
    first, last = max(start - 1 - lag, 0), min(stop, len(symbols))
    if last - first < lag + 2:
        return seen
    values, weights = symbols.read(first, last)
    if weights is not None:
        values = values * np.minimum(weights, 1)
    values = _limited(values)
    if lag:
        values = values[lag:] * values[:-lag].conj()
    at = first + 1 + lag - start
    seen[at : at + len(values) - 1] = np.diff(values)
    return seen


def _limited(values: Samples) -> Samples:
    """At most 1 in size, with outliers cut down so that they do not outweigh the rest."""
    sizes = abs(values)
    some = sizes[:: len(sizes) // 512 | 1]
    some = np.sort(some[some > 0])
    limit = 1.5 * float(some[len(some) * 19 // 20]) if len(some) else float(sizes.max())
    return values * (1 / np.maximum(sizes, np.float32(min(max(limit, 1e-37), 1e38))))
