# SPDX-License-Identifier: GPL-3.0-or-later
"""The state machine with a modem."""

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native, arguments
from ...arguments import Samples
from ..modem import AMPLITUDE, Frame, sending
from ..modes import Mode, mode_named
from .backlog import Backlog
from .protocol import FITTED_SYMBOLS, Protocol, State
from .rates import ladder, rungs_of
from .reception import Found, Reception

QUEUE_BYTES = 16 << 20
_FILLER_SYMBOLS = 256

ONLY_ITSELF = (
    "this station hears only itself; send and listen on two frequencies, swapped at the other end"
)
_ADVICE = {
    State.CALLING: "no other station was heard yet",
    State.ONE_WAY: "the other end does not hear this one",
    State.SILENT: "the other end is no longer heard",
}


class Station:
    """One end of a two-way link, in full duplex on two frequencies.

    Each direction takes the fastest mode that its SNR bears. Each packet arrives once and in order,
    or is counted as dropped. Nothing is encrypted or authenticated.

    sps, threads: as for the receiver. One thread may transmit while another receives.
    peak: for a radio whose peaks are the limit, their size, up to 1. It takes ladder("peak").
        Without it the samples have the RMS 0.3. Both ends need the same kind.
    modes: a ladder of your own, as modes or their names.
    queue_bytes: that may wait to be sent; each packet counts 64 more.
    queue_seconds: a packet that would wait longer to be sent is refused. Without it, that holds
        only for TCP in IP, at 0.15 s.
    sample_rate: for those seconds. Without it, the clock tells how fast transmit() is called.

    >>> near, far = shaping.Station(), shaping.Station()
    >>> near.send(b"hello")
    >>> for _ in range(10):
    ...     for packet in far.receive(near.transmit(10_000)):
    ...         print(packet)
    ...     _ = near.receive(far.transmit(10_000))
    b'hello'
    """

    def __init__(
        self,
        sps: float = 2,
        peak: float | None = None,
        modes: Sequence[Mode | str] | None = None,
        queue_bytes: int = QUEUE_BYTES,
        threads: int = 1,
        queue_seconds: float | None = None,
        sample_rate: float | None = None,
    ) -> None:
        if modes is not None and not (isinstance(modes, (list, tuple)) and modes):
            raise ValueError("modes must be a list such as ['qpsk-1.0', 'qam16-2.4'], or None")
        chosen = list(map(mode_named, modes or ladder("mean" if peak is None else "peak")))
        limit = arguments.integer("queue_bytes", queue_bytes, 1, 1 << 30)
        self._protocol = Protocol(rungs_of(chosen, peak is not None), limit, fit=True)
        self._sender = _native.ModemTx(*sending(chosen[0], sps, AMPLITUDE, 0, peak, chosen))
        self._receiver = Reception(sps, threads, chosen)
        self._backlog = Backlog(queue_seconds, sample_rate, sps)
        self._refused, self._sps = 0, sps
        self._samples = np.zeros(0, np.complex64)
        self._lock, self._sending = threading.Lock(), threading.Lock()
        self._last_frame: Frame | None = None
        self._last_found: Found | None = None  # made into a Frame only when it is asked for

    def send(self, packet: bytes) -> None:
        """Queues a packet of 1 byte to 1 MiB. Raises ValueError if the queue is full."""
        data = arguments.packet(packet)
        with self._lock:
            outgoing = self._protocol.outgoing
            try:
                self._backlog.check(data, outgoing.unsent, self._protocol.control.rate)
                outgoing.push(data)
            except ValueError:
                self._refused += 1
                raise

    def queued(self) -> int:
        """Bytes not yet sent."""
        with self._lock:
            return self._protocol.outgoing.unsent

    def transmit(self, count: int) -> Samples:
        """The next `count` samples. The signal never stops."""
        left = arguments.integer("count", count, 0, 1 << 30)
        with self._lock:
            self._backlog.transmitted(left)
        with self._sending:
            parts = []
            while left > len(self._samples):
                parts.append(self._samples)
                left -= len(self._samples)
                self._samples = self._more()
            parts.append(self._samples[:left])
            self._samples = self._samples[left:]
        return np.concatenate(parts)

    def _more(self) -> Samples:
        with self._lock:
            if not (frame := self._protocol.next_frame()):
                self._protocol.idle(_FILLER_SYMBOLS)
        if not frame:
            return self._sender.filler(_FILLER_SYMBOLS)
        self._sender.set_mode(frame.rung.name)
        for packet in frame.packets:
            self._sender.send(packet)
        self._sender.set_fit(frame.rung.is_fitted, FITTED_SYMBOLS)
        samples = self._sender.frame(frame.note)
        if frame.rung.is_fitted:
            with self._lock:
                self._protocol.idle(round(len(samples) / self._sps))
        return samples

    def receive(self, samples: ArrayLike, wait: bool = True) -> list[bytes]:
        """Takes the next samples, in a piece of any size, and returns the packets they complete.

        With wait=False the threads go on decoding, and their packets come out of a later call.
        """
        events, packets, protocol = self._receiver.feed(samples, wait), [], self._protocol
        with self._lock:
            for symbols, frame in events:
                protocol.listened(symbols)
                if not frame:
                    continue
                self._last_found, mode, snr_db = frame, frame["mode"], frame["snr_db"]
                if not frame["error"]:
                    packets += protocol.hear(mode, snr_db, frame["note"], frame["packets"])
                elif frame["error"] == "undecodable":
                    protocol.hear_bad(mode, snr_db)
        return packets

    @property
    def last_frame(self) -> Frame | None:
        """The last that was found, good or not."""
        with self._lock:
            if self._last_found:
                self._last_frame, self._last_found = Frame(**self._last_found), None
            return self._last_frame

    @property
    def dropped(self) -> int:
        """Packets that were given up: lost too often, or under way when the other end restarted."""
        return self._protocol.outgoing.dropped

    def report(self) -> dict[str, Any]:
        """The state of the link, and the counts so far."""
        with self._lock:
            own = self._protocol
            return {
                "state": own.state.value,
                "mode": own.rung.name,
                "bits_per_symbol": 8 * own.rung.room / own.rung.symbols,
                "snr_db": own.snr_db,
                "remote_snr_db": own.control.snr_db,
                "margin_db": own.control.margin_db,
                "queued": own.outgoing.unsent,
                "delivered": own.delivered,
                "dropped": own.outgoing.dropped,
                "refused": self._refused,
                "lost_frames": own.lost_frames,
                "resent_bytes": own.outgoing.resent,
                "round_trip_symbols": own.round_trip,
                "hears_only_itself": own.hears_only_itself,
            }

    def describe(self) -> str:
        """The state and the SNR, as one line."""
        report = self.report()
        line, state = f"{report['state']}: ", State(report["state"])
        if report["hears_only_itself"]:
            return line + ONLY_ITSELF
        if state == State.LINKED:
            return line + (
                "SNR {snr_db:.1f} dB here and {remote_snr_db:.1f} dB there; sending {mode}; "
                "packets {delivered} received, {dropped} dropped, {refused} refused"
            ).format(**report)
        if state == State.ONE_WAY:
            line += f"SNR {report['snr_db']:.1f} dB here, but "
        return line + _ADVICE[state]

    @property
    def hears_only_itself(self) -> bool:
        """Its own frames come back to it, and no other station's."""
        return self._protocol.hears_only_itself
