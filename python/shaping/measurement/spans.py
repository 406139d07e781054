# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a span of aligned symbols in two passes: one fits the channel, the other demaps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..arguments import Floats, Samples
from .fit import Moments, fitted
from .reference import Counts, Labeller, Labels, Reference, entropies, is_typical
from .steadiness import BLOCK, Drift, Dropouts
from .streams import Symbols, Weights
from .tally import Tally

_PIECE = 1 << 16
_HELD = 1 << 18  # a span up to this is read only once


class Piece(NamedTuple):
    first: int
    labels: Labels
    received: Samples
    weights: Weights | None

    def in_rows(self, length: int, lead: int = 0) -> tuple[Labels, Samples, Weights | None]:
        """Filled up at both ends with places that hold no symbol."""
        count = len(self.labels)
        size = lead + count + -(lead + count) % length

        def rows(values: NDArray[Any], filler: int) -> NDArray[Any]:
            if size == count:
                return values.reshape(-1, length)
            filled = np.full(size, filler, values.dtype)
            filled[lead : lead + count] = values
            return filled.reshape(-1, length)

        weights = None if self.weights is None else rows(self.weights, 0)
        return rows(self.labels, _native.NO_LABEL), rows(self.received, 0), weights

    def by_carrier(self, carriers: int) -> tuple[Labels, Samples, Weights | None]:
        labels, received, weights = self.in_rows(carriers, self.first % carriers)
        turned = np.ascontiguousarray
        return turned(labels.T), turned(received.T), None if weights is None else turned(weights.T)

    def each(self, of_carriers: NDArray[Any]) -> NDArray[Any]:
        """For each symbol, its carrier's value."""
        if len(of_carriers) == 1:
            return of_carriers
        return np.resize(np.roll(of_carriers, -self.first), len(self.labels))


@dataclass
class Aligned:
    """received[i + delay] belongs to sent[i], which is on carrier i % carriers."""

    reference: Reference
    labeller: Labeller
    sent: Symbols
    received: Symbols
    delay: int
    carriers: int

    @property
    def overlap(self) -> range:
        return range(max(0, -self.delay), min(len(self.sent), len(self.received) - self.delay))

    def piece(self, start: int, stop: int) -> Piece:
        labels = self.labeller.labels(self.sent.read(start, stop)[0], start)
        piece = Piece(start, labels, *self.received.read(start + self.delay, stop + self.delay))
        if self.reference.used is None:
            return piece
        used = piece.each(self.reference.used.astype(np.float32))
        weights = used if piece.weights is None else used * piece.weights
        return Piece(start, labels, piece.received * used, weights)

    def pieces(self, span: range) -> Iterator[Piece]:
        size = max(_PIECE, BLOCK * -(-self.carriers // 8))
        for start in span[::size]:
            yield self.piece(start, min(start + size, span.stop))

    def counts(self, piece: Piece) -> Counts:
        size, places = self.reference.size, piece.labels.astype(np.intp)
        if self.carriers > 1:
            places += piece.each(np.arange(self.carriers) * size)
        return np.bincount(places, minlength=self.carriers * size).reshape(-1, size)


class Span:
    """After the first pass. `dropouts` is told of the blocks by the end of the second."""

    def __init__(self, aligned: Aligned, span: range, dropouts: Dropouts) -> None:
        self._aligned, self._span, self._dropouts = aligned, span, dropouts
        self._held = list(aligned.pieces(span)) if len(span) <= _HELD else None
        self._reference = reference = aligned.reference
        self.drift = Drift(len(span))
        self._unjudged: list[Floats] = []
        self._judged = span.start
        self.counts = np.zeros((aligned.carriers, reference.size), np.int64)
        sums = np.zeros((aligned.carriers, 12))
        for piece in self._pieces():
            self.counts += aligned.counts(piece)
            if aligned.carriers == 1:
                sums += self._watch(piece).sum(0)
            else:
                sums += _native.pair_moments(reference.points, *piece.by_carrier(aligned.carriers))
        self._sums = Moments(sums)
        self._fit = fitted(self._sums, reference.is_real)

    def _pieces(self) -> Iterator[Piece]:
        return self._aligned.pieces(self._span) if self._held is None else iter(self._held)

    def _watch(self, piece: Piece) -> Floats:
        """Blocks are judged many at a time, which is faster."""
        blocks = _native.pair_moments(self._reference.points, *piece.in_rows(BLOCK))
        self._unjudged.append(blocks)
        end = piece.first + len(piece.labels)
        if end == self._span.stop or end - self._judged >= _HELD:
            joined = np.concatenate(self._unjudged)
            sums = Moments(joined)
            self.drift.add(joined, sums)
            self._dropouts.add(joined, sums, self._judged)
            self._unjudged, self._judged = [], end
        return blocks

    def is_related(self) -> bool:
        """Whether the gains explain more than they would by chance."""
        rows = self._aligned.carriers
        explained = (self._sums.explained / self._sums.variance).sum()
        return bool(explained > 1.05 * rows + 8 * math.sqrt(rows) + 25)

    def foreign_carriers(self) -> list[int]:
        """Those in which nothing of the signal shows, while it is plain in another."""
        explained = self._sums.explained / self._sums.variance
        is_foreign = (explained < 10) & self._sums.varies
        return is_foreign.nonzero()[0].tolist() if explained.max() > 1000 else []

    def foreign_end(self) -> range | None:
        """Symbols at either end that have nothing of the signal, and spoil the SNR.

        They may be too few for a block of their own.
        """
        fit, span = self._fit, self._span
        for part, step in ((span[:BLOCK], 1), (span[-BLOCK:], -1)):
            piece = self._aligned.piece(part.start, part.stop)
            sent = self._reference.points[piece.labels]
            errors = (piece.received - piece.each(fit.offset)) / piece.each(fit.gain) - sent
            squares = 2 * errors.real**2 if self._reference.is_real else abs(errors) ** 2
            weights = 1 if piece.weights is None else piece.weights
            shares = (weights * squares / piece.each(fit.variance))[::step]  # their mean is 1
            count = int(np.cumsum(shares - 3).argmax()) + 1
            if count < 8 or shares[:count].sum() < 0.02 * len(span):
                continue
            x, y = (own[::step][:count] for own in (sent, sent + errors))
            x, y = x - x.mean(), y - y.mean()
            likeness = abs(np.vdot(x, y)) ** 2 / (count**2 * x.var() * y.var() + 1e-20)
            is_large = np.median(squares[::step][:count]) > 0.15 * sent.var()
            if is_large and np.median(shares[:count]) > 4 and likeness < 0.1 + 4 / count:
                return part[:count] if step == 1 else part[-count:]
        return None

    def tally(self, expected: Floats) -> Tally:
        """The priors are `expected`, unless the symbols clearly have others."""
        reference, carriers, fit = self._reference, self._aligned.carriers, self._fit
        symbols = self.counts.sum(1)
        known = reference.carrier_priors
        priors = np.tile(expected, (carriers, 1)) if known is None else known
        is_own = known is None and not is_typical(self.counts, expected)
        if is_own:
            priors = self.counts / symbols[:, None]
        # What counting takes off an entropy, by Miller and Madow, for all symbols together.
        bias = (np.count_nonzero(priors, axis=1) - 1) / (2 * math.log(2))
        entropy = symbols * entropies(priors) + (bias if is_own else 0)
        is_known = reference.prior is not None and not is_own
        if not is_own:
            bias *= 0 if is_known else 1 / carriers

        scores = self._scores(priors)
        # With known priors only the doubt varies. Otherwise the entropy varies along with it.
        columns = np.array([0, 0, 1] if is_known else [0, 2, 3])
        power = abs(fit.gain) ** 2
        energy = self.counts @ reference.energies
        is_heard = (self._sums.weight > 0) & (fit.variance < 1e30)
        noise = fit.variance * symbols**2 / np.where(is_heard, self._sums.weight, np.inf)
        heard = np.maximum(self._sums.count, 1)
        of_noise = np.maximum(scores[:, 11] / heard - 1, 0) / heard
        of_signal = (
            self.counts @ reference.energies**2 / np.maximum(energy**2, 1e-300) - 1 / symbols
        )
        of_gain = np.minimum(fit.gain_variance, 4)
        scales = np.where(reference.scales > 0, reference.scales, np.inf)
        gain = fit.gain / self._aligned.labeller.scale / scales
        return Tally(
            counts=self.counts,
            bits=symbols * reference.bits,
            entropy=np.minimum(entropy, symbols * math.log2(len(reference.labels))),
            entropy_bias=bias,
            bitwise=scores[:, columns],
            symbolwise=scores[:, 4 + columns],
            doubt_spread=scores[:, [0, 0, 1]],
            bit_errors=scores[:, 8],
            squared_bit_errors=scores[:, 9],
            symbol_errors=scores[:, 10],
            signal=power * energy * is_heard,
            noise=power * noise,
            error=power * scores[:, 12] * symbols / heard * is_heard,
            snr_variance=(of_noise + np.maximum(of_signal, 0) + of_gain) * symbols**2,
            gain=gain * symbols,
            gain_size=abs(gain) * symbols,
            offset=fit.offset * symbols,
        )

    def _scores(self, priors: Floats) -> Floats:
        """For each carrier, a row of pair_scores as in measurement.h."""
        reference, carriers, fit = self._reference, self._aligned.carriers, self._fit
        log2_priors = np.log2(priors.clip(1e-18))
        log2_priors[priors == 0] = -1e4
        log2_priors[(priors == 0) & (self.counts > 0)] = -60
        inverse = np.where(fit.variance < 1e30, 1 / fit.gain, 0)
        channels = np.stack([fit.offset, inverse, fit.variance], 1).astype(np.complex64)
        model = reference.points, log2_priors.astype(np.float32), reference.is_real, channels
        scores = np.zeros((carriers, 13))
        for piece in self._pieces():
            scores += _native.pair_scores(*model, *piece.by_carrier(carriers))
            if carriers > 1:  # only now can carriers share a block
                offsets, inverses = piece.each(channels[:, 0]), piece.each(channels[:, 1])
                received = (piece.received - offsets) * inverses
                weights = piece.each((fit.variance.min() / fit.variance).astype(np.float32))
                if piece.weights is not None:
                    weights = weights * piece.weights
                self._watch(Piece(piece.first, piece.labels, received, weights))
        return scores
