# SPDX-License-Identifier: GPL-3.0-or-later
"""Says why two streams do not belong together."""

from typing import NoReturn

import numpy as np

from .alignment import TEMPLATE, find_match
from .reference import Reference
from .spans import Aligned, Span
from .steadiness import BLOCK, Drift, Dropouts, Mismatch, fast_spin, hidden_period, spinning
from .streams import Symbols

_LONGEST_SLIP = 1 << 18


class Unrelated(Mismatch):
    """The streams match at no delay."""


def delay_between(sent: Symbols, received: Symbols, reference: Reference, carriers: int) -> int:
    match = find_match(sent, received, reference.is_real, carriers)
    if match is None:
        raise Unrelated(
            "sent and received are unrelated: they match at no delay. Both need one sample a "
            "symbol, and the same data. For OFDM give carriers=; for few symbols, or below about "
            "-15 dB, give delay="
        )
    if match.view.conjugate:
        _refuse_one_axis(sent, received, match.delay, carriers)
        raise Mismatch(
            "received is the complex conjugate of sent: I and Q are swapped, or the spectrum is "
            "inverted. Measure np.conj(received)"
        )
    return match.delay


def _refuse_one_axis(sent: Symbols, received: Symbols, delay: int, carriers: int) -> None:
    """With only I or only Q, a signal is as much like its conjugate as like itself."""
    if carriers > 1:
        return
    probe = range(max(0, -delay), min(len(sent), len(received) - delay))[:TEMPLATE]
    x = sent.read(probe.start, probe.stop)[0].astype(complex)
    y = received.read(probe.start + delay, probe.stop + delay)[0].astype(complex)
    x, y = x - x.mean(), y - y.mean()
    energy = np.vdot(x, x).real
    if not y.imag.any() or abs(x @ x) >= 0.3 * energy:  # the points may lie along one axis
        return
    weaker, stronger = sorted([abs(np.vdot(x, y)), abs(x @ y)])
    if weaker > 0.7 * stronger and weaker**2 * len(x) > 30 * energy * np.vdot(y, y).real:
        raise Mismatch(
            f"only one of I and Q matches at the delay {delay}: the other is missing, or has "
            "another delay"
        )


def refuse_fast_spin(aligned: Aligned, window: int | None) -> None:
    """Also refuses real samples of a complex signal, which the same look shows."""
    reference, overlap = aligned.reference, aligned.overlap
    probe = overlap[: max(TEMPLATE, 64 * aligned.carriers)]
    _, labels, received, weights = aligned.piece(probe.start, probe.stop)
    sent = reference.points[labels]
    is_flat = received.real.any() and not received.imag.any()
    if is_flat and sent.imag.any() and sent.real.any():
        raise Mismatch(
            f"received is real, but {reference.constellation} is complex; join I and Q as i + 1j*q"
        )
    _refuse_one_axis(aligned.sent, aligned.received, aligned.delay, aligned.carriers)
    weighted = received if weights is None else received * weights.clip(0, 1)
    cycles = fast_spin(sent, weighted, aligned.carriers)
    if cycles and (window is None or abs(cycles) * window > 0.02):
        raise spinning(cycles)


def refuse_dropout(aligned: Aligned, dropouts: Dropouts, may_fade: bool) -> None:
    """A slip is always refused. Where the signal is merely gone, only unless it `may_fade`."""
    at = dropouts.first()
    if at is None:
        return
    there = at + aligned.delay
    sent_start = max(at - _LONGEST_SLIP, 0)
    match = find_match(
        aligned.sent.part(sent_start, at + _LONGEST_SLIP),
        aligned.received.part(there, there + TEMPLATE + 8 * BLOCK),
        aligned.reference.is_real,
        aligned.carriers,
    )
    if match and not match.view.conjugate:
        slip = there + match.delay - sent_start - aligned.delay
        if slip and not _repeats_after(aligned.sent, at, slip):
            raise Mismatch(
                f"received slips: near its symbol {there} the delay is {aligned.delay + slip}, and "
                f"elsewhere {aligned.delay}. Symbols were lost or added; measure the parts apart"
            )
    if not may_fade:
        raise Mismatch(
            f"received matches sent at the delay {aligned.delay} only in part: near its symbol "
            f"{there} they are unrelated. Leave that part out; or if the signal fades, measure "
            "over time, as with window=1000"
        )


def refuse_foreign_end(aligned: Aligned, span: Span) -> None:
    if end := span.foreign_end():
        raise Mismatch(
            f"received matches sent at the delay {aligned.delay} only in part: from about its "
            f"symbol {end[0] + aligned.delay} to {end[-1] + aligned.delay} they are unrelated. "
            "Leave that part out"
        )


def carrier_notes(aligned: Aligned, span: Span) -> tuple[str, ...]:
    """Of carriers that were not declared or do not match. Either may be the channel under test."""
    if aligned.carriers > 1:
        foreign = span.foreign_carriers()
        if not foreign:
            return ()
        names = ", ".join(map(str, foreign[:8])) + ", ..." * (len(foreign) > 8)
        return (
            f"nothing of sent shows on carrier {names}. Unless that is a deep fade, it has other "
            "data, another delay, or I and Q swapped; measure it apart",
        )
    probe = aligned.overlap[:TEMPLATE]
    _, labels, received, weights = aligned.piece(probe.start, probe.stop)
    if weights is not None and weights.min() < 0.5 * weights.max():
        return ()  # the user has equalised, and the noise differs
    if period := hidden_period(aligned.reference.points[labels], received):
        return (
            f"gain or phase repeats every {period} symbols, which counts as noise; if these are "
            f"carriers, polarisations or columns of an array, give carriers={period}",
        )
    return ()


def _repeats_after(sent: Symbols, at: int, slip: int) -> bool:
    first, last = sorted((at, at - slip))
    if first < 0 or last + BLOCK > len(sent):
        return False
    return bool((sent.read(first, first + BLOCK)[0] == sent.read(last, last + BLOCK)[0]).all())


def drift_notes(drift: Drift, may_fade: bool) -> tuple[str, ...]:
    """Refuses a rotation. Any other drift may be the channel under test, and gets a note."""
    cost_db = drift.cost_db()
    if not cost_db:
        return ()
    if cycles := drift.spin():
        raise spinning(cycles)
    if may_fade:
        return ("gain or phase moves within a window, which counts as noise; try a shorter one",)
    if drift.is_lost():
        raise Mismatch(
            "the phase of received wanders or jumps too far for one gain to fit; recover the "
            "carrier first, or follow it, as with window=256"
        )
    return (
        f"gain or phase moves, which counts as noise and costs {cost_db:.1f} dB of SNR; a window "
        f"of {BLOCK} symbols would follow it",
    )


def refuse_unrelated(aligned: Aligned) -> NoReturn:
    delay = delay_between(aligned.sent, aligned.received, aligned.reference, aligned.carriers)
    if delay != aligned.delay:
        raise Mismatch(
            f"sent and received are unrelated at the delay {aligned.delay}, but match at {delay}"
        )
    raise Mismatch(
        f"sent and received match at the delay {delay}, but at no steady phase; recover the "
        "carrier first, or for OFDM give carriers="
    )
