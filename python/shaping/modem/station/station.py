# SPDX-License-Identifier: GPL-3.0-or-later
"""The state machine with a modem."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native, arguments
from ...arguments import Samples
from ..modem import AMPLITUDE, Frame, ModemRx, sending
from ..modes import Mode, mode_named
from .protocol import Protocol
from .rates import ladder, rungs_of

QUEUE_BYTES = 16 << 20
_FILLER_SYMBOLS = 256
_PIECE_SYMBOLS = 8192


class Station:
    """One end of a two-way link, in full duplex on two frequencies.

    Each direction takes the fastest mode that its SNR bears. Each packet arrives once and in order,
    or is counted as dropped. Nothing is encrypted or authenticated.

    sps, threads: as for the receiver. One thread may transmit while another receives.
    peak: for a radio whose peaks are the limit, their size, up to 1. It takes ladder("peak").
        Without it the samples have the RMS 0.3. Both ends need the same kind.
    modes: a ladder of your own, as modes or their names.
    queue_bytes: that may wait or be under way; each packet counts 64 more.
    """

    def __init__(
        self,
        sps: float = 2,
        peak: float | None = None,
        modes: Sequence[Mode | str] | None = None,
        queue_bytes: int = QUEUE_BYTES,
        threads: int = 1,
    ) -> None:
        if modes is not None and not (isinstance(modes, (list, tuple)) and modes):
            raise ValueError("modes must be a list such as ['qpsk-1.0', 'qam16-2.4'], or None")
        chosen = list(map(mode_named, modes or ladder("mean" if peak is None else "peak")))
        limit = arguments.integer("queue_bytes", queue_bytes, 1, 1 << 30)
        self._protocol = Protocol(rungs_of(chosen, peak is not None), limit)
        self._sender = _native.ModemTx(*sending(chosen[0], sps, AMPLITUDE, 0, peak, chosen))
        self._receiver = ModemRx(sps, 0, threads, chosen)
        self._sps, self._refused = sps, 0
        self._samples = np.zeros(0, np.complex64)
        self._lock, self._sending = threading.Lock(), threading.Lock()
        self.last_frame: Frame | None = None
        """The last that was found, good or not."""

    def send(self, packet: bytes) -> None:
        """Queues a packet of 1 byte to 1 MiB. Raises ValueError if the queue is full."""
        data = arguments.packet(packet)
        with self._lock:
            try:
                self._protocol.outgoing.push(data)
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
        return self._sender.frame(frame.note)

    def receive(self, samples: ArrayLike) -> list[bytes]:
        """Takes the next samples, in a piece of any size, and returns the packets they complete."""
        values, packets = np.asarray(samples), []
        step = math.ceil(_PIECE_SYMBOLS * self._sps)
        for piece in (
            np.split(values, range(step, len(values), step)) if values.ndim == 1 else [values]
        ):
            frames = self._receiver.feed(piece)
            with self._lock:
                self._protocol.listened(len(piece) / self._sps)
                for frame in frames:
                    self.last_frame = frame
                    if frame.ok:
                        packets += self._protocol.hear(
                            frame.mode, frame.snr_db, frame.note, frame.packets
                        )
                    elif frame.error == "undecodable":
                        self._protocol.hear_bad(frame.mode, frame.snr_db)
        return packets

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
            }
