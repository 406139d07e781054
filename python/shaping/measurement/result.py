# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of a measurement, and how sure they are."""

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arguments import Floats, choice, frozen
from .error_rates import Point, clopper_pearson
from .reference import Reference
from .tally import Tally
from .threshold import Decoder, Threshold

Interval = tuple[float, float]

_SURE = 1.96  # standard deviations, for 95 %
WITH_INTERVALS = (
    "snr_db",
    "mutual_information",
    "gmi",
    "ngmi",
    "bit_error_rate",
    "symbol_error_rate",
    "margin_db",
)
_FIGURES = (
    *("symbols", "start", "delay", "gain", "phase", "offset", "evm", "entropy", "peak_to_mean_db"),
    *WITH_INTERVALS,
    *("threshold_db", "ngmi_threshold"),
)


@dataclass(frozen=True, repr=False, eq=False)
class Measurement:
    """What measure() found. Rates are in bit per symbol.

    >>> rng = np.random.default_rng(1)
    >>> sent = rng.choice(shaping.Constellation("qam16").points, 20000)
    >>> received = sent + rng.normal(0, 0.1 * sent.std(), (20000, 2)) @ [1, 1j]
    >>> result = shaping.measure(sent, received, "qam16")
    >>> print(f"{result.snr_db:.0f} dB, {result.gmi:.1f} bit")
    17 dB, 4.0 bit
    >>> low, high = result.interval("gmi")
    """

    _tally: Tally
    _reference: Reference
    _decoder: Decoder
    delay: int = 0
    """received[i + delay] belongs to sent[i]."""
    start: int = 0
    """The first sent symbol that was measured."""
    windows: tuple["Measurement", ...] = ()
    """With `window`, a Measurement for each, in order."""
    notes: tuple[str, ...] = ()
    """What should be known before the figures are trusted."""
    _whole: Tally | None = None  # of which this is a part

    @cached_property
    def carriers(self) -> tuple["Measurement", ...]:
        """With `carriers`, a Measurement for each."""
        count, whole = len(self._tally.counts), self._whole or self._tally
        return tuple(
            replace(self, _tally=self._tally.carrier(index), windows=(), notes=(), _whole=whole)
            for index in range(count if count > 1 else 0)
        )

    @cached_property
    def symbols(self) -> int:
        """How many were measured."""
        return int(self._tally.counts.sum())

    def placed(self, delay: int, start: int) -> "Measurement":
        """The same, for a piece whose place in longer streams is known."""
        moved = start - self.start
        windows = tuple(own.placed(delay, own.start + moved) for own in self.windows)
        return replace(self, delay=delay, start=start, windows=windows)

    def _mean(self, sums: Any) -> Any:
        return (sums.sum() / self.symbols).item()

    @cached_property
    def _sent(self) -> int:
        """The symbols but for those of a loaded link's carriers that are off."""
        return int(self._tally.counts.sum(1)[self._tally.bits > 0].sum())

    def _mean_of_sent(self, sums: Any) -> Any:
        return (sums.sum() / self._sent).item() if self._sent else math.nan

    @property
    def _label_bits(self) -> float:
        return self._mean(self._tally.bits) or math.nan

    @property
    def gain(self) -> float:
        """The size of received over sent. Like `phase`, a mean over any carriers and windows."""
        return self._mean_of_sent(self._tally.gain_size)

    @property
    def phase(self) -> float:
        """Of received against sent, in radians."""
        return cmath.phase(self._mean_of_sent(self._tally.gain))

    @property
    def offset(self) -> complex:
        """A constant that was added to the received symbols; 0 unless one stands out."""
        return self._mean(self._tally.offset)

    @cached_property
    def _snrs(self) -> Floats:
        return self._tally.signal / np.maximum(self._tally.noise, 1e-300)

    @property
    def snr_db(self) -> float:
        """Es/N0. Where carriers or symbols have variances of their own, their mean SNR. It is
        -inf for a loaded link's carrier that is off."""
        if not self._sent:
            return -math.inf
        return 10 * math.log10(max(float(self._snrs.mean()), 1e-12))

    @property
    def evm(self) -> float:
        """The root mean square of the error over that of the signal; 0.1 is 10 %."""
        signal = self._tally.signal.sum()
        return math.sqrt(self._tally.error.sum() / signal) if signal else math.inf

    @property
    def entropy(self) -> float:
        """H(X), of the priors that the receiver took."""
        return self._mean(self._tally.entropy)

    @property
    def mutual_information(self) -> float:
        """What a receiver gets that decodes whole symbols, and takes the noise to be Gaussian."""
        return max(self.entropy - self._mean(self._tally.symbolwise[:, 0]), 0.0)

    @property
    def gmi(self) -> float:
        """What it gets from a soft value for each bit: H(X) less the sum of H(bit | y)."""
        return max(self.entropy - self._mean(self._tally.bitwise[:, 0]), 0.0)

    @property
    def ngmi(self) -> float:
        """1 - (H(X) - GMI) / m, for m bits in a label: the rate of an ideal code that decodes."""
        return 1 - (self.entropy - self.gmi) / self._label_bits

    @property
    def bit_error_rate(self) -> float:
        """Before decoding, of the signs of the soft values."""
        return self._mean(self._tally.bit_errors) / self._label_bits

    @property
    def symbol_error_rate(self) -> float:
        """Of the most probable point, with the priors."""
        return self._mean_of_sent(self._tally.symbol_errors)

    @property
    def points(self) -> Any:
        """The Constellation."""
        return self._reference.constellation

    @property
    def distribution(self) -> Floats:
        """How often each of the constellation's points was sent."""
        return frozen(self._tally.counts.sum(0)[self._reference.labels] / self.symbols)

    @property
    def peak_to_mean_db(self) -> float:
        """Of the sent symbols' power, before any pulse."""
        counts, scales = self._tally.counts, self._reference.scales
        powers = (scales[:, None] if len(scales) == len(counts) else 1) ** 2
        energies = np.broadcast_to(powers * self._reference.energies, counts.shape)
        mean = (counts * energies).sum() / self.symbols
        return 10 * math.log10(energies[counts > 0].max() / mean) if mean else 0.0

    @cached_property
    def _threshold(self) -> Threshold | None:
        if len(self._tally.counts) < self._reference.carriers:
            return None  # a loaded link's carriers share one threshold
        counts = (self._whole or self._tally).counts.sum(0)[self._reference.labels]
        return self._decoder.threshold(counts / counts.sum())

    @property
    def ngmi_threshold(self) -> float | None:
        """The NGMI at which one frame in ten fails. None without a link or a code."""
        return self._threshold.ngmi if self._threshold else None

    @property
    def threshold_db(self) -> float | None:
        """The Es/N0 that gives that NGMI in Gaussian noise."""
        return self._threshold.snr_db if self._threshold else None

    @property
    def margin_db(self) -> float | None:
        """How far above the threshold the link is: the Es/N0 that gives this NGMI in Gaussian
        noise, less `threshold_db`. The first use runs the decoder, for a second or so."""
        return self._margin[0] if self._margin else None

    @cached_property
    def _margin(self) -> tuple[float, Interval] | None:
        if not self._threshold:
            return None
        _, threshold_db, curve = self._threshold
        least, most = self._ngmi_range(3.5)
        # NGMI tells little where it is nearly 1, or GMI nearly 0. So the measured SNR is taken
        # unless the NGMI shows that the noise is not Gaussian.
        snr_db, (low, high) = self.snr_db, self.interval("snr_db")
        if self.gmi and not least <= curve.ngmi(min(max(snr_db, -30), 66)) <= most:
            equal_db = curve.snr_db(self.ngmi)
            if math.isfinite(equal_db):
                snr_db, (low, high) = equal_db, map(curve.snr_db, self._ngmi_range(_SURE))
        elif not self.gmi:  # nothing gets through, however high a mean SNR may be
            snr_db, low = min(snr_db, curve.snr_db(most)), -math.inf
            high = min(high, curve.snr_db(most))
        return snr_db - threshold_db, (low - threshold_db, high - threshold_db)

    def _half_width(self, sums: Floats, deviations: float) -> float:
        """Of a rate. The last term stands for errors too rare to have been seen."""
        _, values, squares = sums.T
        spread = np.maximum(squares - values**2 / self._tally.counts.sum(1), 0).sum()
        return (deviations * math.sqrt(spread) + 2 * deviations**2) / self.symbols

    def _ngmi_range(self, deviations: float) -> Interval:
        half = self._half_width(self._tally.doubt_spread, deviations) / self._label_bits
        return max(self.ngmi - half, 0.0), min(self.ngmi + half, 1.0)

    def interval(self, figure: str) -> Interval:
        """The 95 % confidence interval of "snr_db", "mutual_information", "gmi", "ngmi",
        "bit_error_rate", "symbol_error_rate" or "margin_db". It takes symbols to be independent."""
        tally, figure = self._tally, choice("figure", figure, WITH_INTERVALS)
        if not self._sent:
            return math.nan, math.nan
        if figure == "snr_db":
            variances = tally.snr_variance / tally.counts.sum(1) ** 2
            deviation = math.sqrt(variances @ self._snrs**2) / max(self._snrs.sum(), 1e-300)
            half = _SURE * deviation * 10 / math.log(10)
            return self.snr_db - half, self.snr_db + half
        if figure == "ngmi":
            return self._ngmi_range(_SURE)
        if figure == "symbol_error_rate":
            return clopper_pearson(tally.symbol_errors.sum(), self._sent)
        if figure == "bit_error_rate":  # a symbol's bits fail together, as those of a frame do
            errors, squares = int(tally.bit_errors.sum()), int(tally.squared_bit_errors.sum())
            bits = self._reference.label_bits
            low, high = Point(0, bits, self.symbols, 0, 0, errors, squares).ber_interval
            return low * bits / self._label_bits, min(high * bits / self._label_bits, 1.0)
        if figure == "margin_db":
            if not self._margin:
                raise ValueError("margin_db needs a Link, a code or an ngmi_threshold")
            return self._margin[1]
        sums = tally.bitwise if figure == "gmi" else tally.symbolwise
        half = self._half_width(sums, _SURE) + self._mean(tally.entropy_bias)
        rate = getattr(self, figure)
        return max(rate - half, 0.0), min(rate + half, math.log2(len(self._reference.labels)))

    def as_dict(self, parts: bool = True) -> dict[str, Any]:
        """For JSON. With `parts`, "carriers" and "windows" hold their figures too.

        What is unknown or infinite is None, and `offset` is I and Q.
        """

        def plain(value: Any) -> Any:
            if isinstance(value, complex):
                return [value.real, value.imag]
            return value if value is not None and math.isfinite(value) else None

        figures = {name: plain(getattr(self, name)) for name in _FIGURES}
        known = [name for name in WITH_INTERVALS if getattr(self, name) is not None]
        figures["intervals"] = {name: list(map(plain, self.interval(name))) for name in known}
        if parts:
            figures["distribution"] = self.distribution.tolist()
            figures["notes"] = list(self.notes)
            figures["carriers"] = [own.as_dict(False) for own in self.carriers]
            figures["windows"] = [own.as_dict(False) for own in self.windows]
        return figures

    def rows(self) -> list[tuple[str, str, str]]:
        """For a table: each figure's name, its value, and its interval or a remark."""

        def row(title: str, figure: str, form: str, unit: str = "") -> tuple[str, str, str]:
            low, high = self.interval(figure)
            return title, f"{getattr(self, figure):{form}}{unit}", f"{low:{form}} to {high:{form}}"

        channel = f"gain {self.gain:.4g}, phase {math.degrees(self.phase):.1f} deg"
        if self.offset:
            channel += f", offset {self.offset:.3g}"
        rows = [
            ("Symbols", f"{self.symbols:,}", f"{self.points}, delay {self.delay}, {channel}"),
            row("SNR (Es/N0)", "snr_db", ".2f", " dB"),
            ("EVM", f"{100 * self.evm:.2f} %", ""),
            ("Entropy", f"{self.entropy:.3f} bit", ""),
            row("Mutual information", "mutual_information", ".3f", " bit"),
            row("GMI", "gmi", ".3f", " bit"),
            row("NGMI", "ngmi", ".4f"),
            row("Bit error rate", "bit_error_rate", ".2e"),
            row("Symbol error rate", "symbol_error_rate", ".2e"),
            ("Peak to mean", f"{self.peak_to_mean_db:.2f} dB", ""),
        ]
        if self._threshold:
            ngmi, snr_db, _ = self._threshold
            rows.append(("Threshold", f"{snr_db:.2f} dB", f"NGMI {ngmi:.4f}"))
            rows.append(row("Margin", "margin_db", "+.2f", " dB"))
        return rows

    def __str__(self) -> str:
        lines = [f"{name:<20}{value:<12}{more}".rstrip() for name, value, more in self.rows()]
        return "\n".join([*lines, *self.notes])

    def __repr__(self) -> str:
        figures = f"SNR {self.snr_db:.2f} dB, GMI {self.gmi:.3f}, NGMI {self.ngmi:.4f}"
        return f"<Measurement of {self.symbols} symbols: {figures}>"
