# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem, as blocks and on NumPy arrays. docs/frames.md defines its signal."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _native, arguments
from ..arguments import Samples
from .modes import DEFAULT_MODE, mode_named, modes

AMPLITUDE = 0.3
"""The usual RMS. I and Q of shaped QAM then pass 1 a few times in a million samples."""

HACKRF_PADDING = 131072
"""A HackRF holds samples back until it has this many."""


def _modes() -> list[_native.Mode]:
    return [mode.codec for mode in modes().values()]


def checked_sps(sps: int) -> int:
    return arguments.integer("sps", sps, 2, 16)


def _sending(mode: str, sps: int, amplitude: float) -> tuple[list[_native.Mode], str, int, float]:
    checked = (
        mode_named(mode).name,
        checked_sps(sps),
        arguments.real("amplitude", amplitude, 1e-6, 1),
    )
    return _modes(), *checked


def transmitter(
    mode: str = DEFAULT_MODE,
    sps: int = 2,
    amplitude: float = AMPLITUDE,
    continuous: bool = False,
    padding: int = 0,
) -> _native.transmitter:
    """A block that turns PDUs of 1 byte to 1 MiB on its port "in" into complex samples.

    mode: one of modes(). set_mode(), or a name sent to the port "mode", changes it.
    sps: samples a symbol, 2 to 16.
    amplitude: the samples' RMS. I and Q are clipped at 1.
    continuous: whether idle frames fill the gaps between packets; otherwise bursts end.
    padding: zero samples after each burst. A HackRF needs 131072.
    """
    return _native.transmitter(
        *_sending(mode, sps, amplitude),
        arguments.flag("continuous", continuous),
        arguments.integer("padding", padding, 0, 1 << 30),
    )


def receiver(sps: int = 2) -> _native.receiver:
    """A block that finds frames of any mode in complex samples, `sps` to a symbol.

    Its port "out" gives the packets as PDUs. For each frame, "status" gives a dictionary with the
    fields of Frame, and "symbols" the equalised data symbols.
    """
    return _native.receiver(_modes(), checked_sps(sps))


def describe_report(report: Mapping[str, Any]) -> str:
    """One line from a receiver's report(), or from a message of its "status" port."""
    if not report or not report["good"] + report["bad"]:
        return "no signal yet"
    return (
        "{mode}: SNR {snr_db:.1f} dB, offset {carrier_offset:+.2%}, {iterations} iterations; "
        "frames {good} good, {bad} bad, {missed} missed"
    ).format(**report)


@dataclass(frozen=True)
class Frame:
    """What the receiver learnt from a frame. The counts include it."""

    error: str
    """Empty, or "undecodable", "truncated", or "unknown_format" for one of a later release."""
    mode: str
    counter: int
    snr_db: float
    """After the equaliser."""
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

    @property
    def ok(self) -> bool:
        return not self.error


class ModemTx:
    """The transmitter without a flowgraph. Join what send() and flush() return, in order."""

    def __init__(
        self, mode: str = DEFAULT_MODE, sps: int = 2, amplitude: float = AMPLITUDE
    ) -> None:
        self._modem = _native.ModemTx(*_sending(mode, sps, amplitude))
        self._lock = threading.Lock()

    def set_mode(self, name: str) -> None:
        """Takes effect from the next frame."""
        with self._lock:
            self._modem.set_mode(mode_named(name).name)

    def send(self, packet: bytes) -> Samples:
        """Queues a packet of 1 byte to 1 MiB, and returns the frames that are now full."""
        try:
            data = bytes(memoryview(packet))
        except TypeError:
            raise TypeError(f"packet must be bytes, not {type(packet).__name__}") from None
        with self._lock:
            self._modem.send(data)
            return self._modem.write(False)

    def flush(self) -> Samples:
        """Returns the rest of the burst."""
        with self._lock:
            return self._modem.write(True)


class ModemRx:
    """The receiver without a flowgraph."""

    def __init__(self, sps: int = 2) -> None:
        self._modem = _native.ModemRx(_modes(), checked_sps(sps))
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
