# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem on NumPy arrays. docs/definitions/frames.md defines its signal."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, arguments
from ..arguments import Samples
from .modes import DEFAULT_MODE, ROLL_OFF, USER_IDS, Mode, mode_named, with_own

AMPLITUDE = 0.3
"""The usual RMS. I and Q of shaped QAM then pass 1 a few times in a million samples."""

MIN_SPS, MAX_SPS = 1.5, 1024
HALF_WIDTH = (1 + ROLL_OFF) / 2
"""Of the signal, in symbol rates."""
REDUCED_HALF_WIDTH = 0.7
"""The same with peak reduction."""

HARMFUL_COMPRESSION_DB = 0.25


def checked_sps(sps: float) -> float:
    value = arguments.real("sps", sps, MIN_SPS, MAX_SPS)
    return int(value) if value.is_integer() else value


def sampling(sps: float, offset: float, half_width: float = 0) -> _native.Sampling:
    room = checked_sps(sps) / 2 - half_width
    return _native.Sampling(sps, arguments.real("offset, in symbol rates,", offset, -room, room))


def sending(
    mode: str | Mode,
    sps: float,
    amplitude: float,
    offset: float,
    peak: float | None,
    modes: Sequence[Mode],
) -> tuple[list[_native.Mode], str, _native.Sampling, float, float]:
    """The checked arguments of a native transmitter."""
    first = mode_named(mode, with_own(modes))
    if peak is not None and amplitude != AMPLITUDE:
        raise ValueError("amplitude and peak both set the level; give only one")
    return (
        [each.codec for each in with_own([*with_own(modes), first])],
        first.name,
        sampling(sps, offset, HALF_WIDTH if first.peak_limit_db is None else REDUCED_HALF_WIDTH),
        arguments.real("amplitude", amplitude, 1e-6, 1),
        0 if peak is None else arguments.real("peak", peak, 1e-6, 1),
    )


def receiving(
    sps: float, offset: float, threads: int, modes: Sequence[Mode]
) -> tuple[list[_native.Mode], _native.Sampling, int]:
    """The checked arguments of a native receiver."""
    checked = sampling(sps, offset), arguments.integer("threads", threads, 0, _native.MAX_THREADS)
    return [each.codec for each in with_own(modes)], *checked


def describe_unknown(mode_id: int) -> str:
    if mode_id in USER_IDS:
        return f"the sender uses the user's mode {mode_id}, which this receiver was not given"
    return "the sender uses a newer format or mode; upgrade gr-shaping"


def describe_echoes(report: Mapping[str, Any]) -> str:
    line = "echoes with a delay spread of {delay_spread:.1f} symbols cost {echo_loss_db:.1f} dB"
    return line.format(**report)


def describe_report(report: Mapping[str, Any]) -> str:
    """One line from a receiver's report(), or from a message of its "status" port."""
    if not report or not report["good"] + report["bad"]:
        return "no signal yet"
    line = (
        "{mode}: SNR {snr_db:.1f} dB, offset {carrier_offset:+.2%}, {iterations} iterations; "
        "frames {good} good, {bad} bad, {missed} missed"
    ).format(**report)
    if report.get("error") == "unknown_format" and report.get("mode_id", 0) in USER_IDS:
        line = describe_unknown(report["mode_id"]) + line
    if report.get("inverted"):
        line += "; I and Q are swapped"
    if report.get("clipped", 0) >= _native.HARMFUL_CLIPPING:
        line += f"; {report['clipped']:.1%} clipped, so lower the gain"
    elif report.get("compression_db", 0) >= HARMFUL_COMPRESSION_DB:
        line += "; the peaks are compressed, so lower the gain at either end"
    elif report.get("echo_loss_db", 0) >= _native.HARMFUL_ECHO_LOSS_DB:
        line += f"; {describe_echoes(report)}"
    return line


@dataclass(frozen=True)
class Frame:
    """What the receiver learnt from a frame. The counts include it.

    >>> sender, receiver = shaping.ModemTx("qam64-4.0"), shaping.ModemRx()
    >>> samples = np.concatenate([sender.send(b"hello"), sender.flush()])
    >>> (frame,) = receiver.feed(samples) + receiver.finish()
    >>> print(frame.ok, frame.mode, frame.packets)
    True qam64-4.0 [b'hello']
    """

    error: str
    """Empty, "undecodable", "truncated", or "unknown_format" for a mode that is not known."""
    mode: str
    counter: int
    """Of a fitted frame that is not good, only its last 4 bits."""
    snr_db: float
    """Of the data symbols; of the header, if the frame is truncated or of unknown format."""
    carrier_offset: float
    """As a share of the symbol rate."""
    clock_ppm: float
    iterations: int
    good: int
    bad: int
    missed: int
    symbols: Samples = field(repr=False)
    packets: list[bytes] = field(repr=False)
    """Those that end in this frame."""
    inverted: bool = False
    """I and Q were swapped, which the receiver has undone."""
    clipped: float = 0.0
    """The share of its I and Q values that lay on a rail."""
    sample: int = 0
    """Where it began: the index of its first symbol among all samples fed."""
    compression_db: float = 0.0
    """By how much an amplifier or clipping has shrunk the data symbols beside the pilots."""
    mode_id: int = 0
    note: bytes = field(default=b"", repr=False)
    """What a stream or a station tells the other end beside the packets."""
    delay_spread: float = 0.0
    """The root mean square of the echoes' delays, in symbols; 0 if none stands out."""
    echo_loss_db: float = 0.0
    """By how much the echoes have lowered `snr_db`."""

    @property
    def ok(self) -> bool:
        return not self.error


class ModemTx:
    """The transmitter without a flowgraph. Join what send() and flush() return, in order.

    >>> sender = shaping.ModemTx("qam64-4.0", sps=2)
    >>> samples = np.concatenate([sender.send(b"hello"), sender.flush()])
    >>> print(samples.dtype, f"{samples.std():.1f}")
    complex64 0.3

    The arguments are those of transmitter().
    """

    def __init__(
        self,
        mode: str | Mode = DEFAULT_MODE,
        sps: float = 2,
        amplitude: float = AMPLITUDE,
        offset: float = 0.0,
        peak: float | None = None,
        modes: Sequence[Mode] = (),
        fit: bool = False,
    ) -> None:
        self._modem = _native.ModemTx(*sending(mode, sps, amplitude, offset, peak, modes))
        self._modem.set_fit(arguments.flag("fit", fit), 0)
        self._modes = with_own([*with_own(modes), mode_named(mode, with_own(modes))])
        self._lock = threading.Lock()

    def set_mode(self, name: str) -> None:
        """Takes effect from the next frame."""
        with self._lock:
            self._modem.set_mode(mode_named(name, self._modes).name)

    def send(self, packet: bytes) -> Samples:
        """Queues a packet of 1 byte to 1 MiB, and returns the frames that are now full."""
        with self._lock:
            self._modem.send(packet)
            return self._modem.write(False)

    def flush(self) -> Samples:
        """Returns the rest of the burst."""
        with self._lock:
            return self._modem.write(True)


class ModemRx:
    """The receiver without a flowgraph. The arguments are those of receiver().

    >>> sender, receiver = shaping.ModemTx("qam64-4.0"), shaping.ModemRx()
    >>> samples = np.concatenate([sender.send(b"hello"), sender.flush()])
    >>> [frame.packets for frame in receiver.feed(samples) + receiver.finish()]
    [[b'hello']]
    """

    def __init__(
        self, sps: float = 2, offset: float = 0.0, threads: int = 0, modes: Sequence[Mode] = ()
    ) -> None:
        self._modem = _native.ModemRx(*receiving(sps, offset, threads, modes))
        self._lock = threading.Lock()

    def feed(self, samples: ArrayLike) -> list[Frame]:
        """Takes the next samples, in a piece of any size, and returns the frames they complete."""
        values = np.asarray(samples)
        if values.ndim != 1 or values.dtype.kind != "c":
            raise TypeError(
                f"samples must be one row of complex numbers, not {values.dtype} {values.shape}"
            )
        values = arguments.floats("samples", values, len(values), np.complex64)
        with self._lock:
            return [Frame(**fields) for fields in self._modem.feed(values)]

    def finish(self) -> list[Frame]:
        """Tells of the stream's end, and returns the frames that were waiting for more."""
        with self._lock:
            return [Frame(**fields) for fields in self._modem.finish()]
