# SPDX-License-Identifier: GPL-3.0-or-later
"""A Station as a block."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..modem.modem import Frame
from ..modem.modes import Mode
from ..modem.station.station import ONLY_ITSELF, Station

QUEUE_BYTES = 1 << 20

_IN, _OUT, _STATUS, _SYMBOLS = map(pmt.intern, ("in", "out", "status", "symbols"))
_MOST_SAMPLES = 1 << 16  # that the receiver takes in one call; its buffer holds twice as many
_FEW_SAMPLES = 1 << 13


def _pdu(packet: bytes) -> Any:
    """By way of PMT's serial form, which is twenty times as fast as by a list of numbers."""
    pair_of_nil_and_bytes, one_pad_byte = b"\x07\x06\x0a\x00", b"\x01\x00"
    length = len(packet).to_bytes(4, "big")
    return pmt.deserialize_str(pair_of_nil_and_bytes + length + one_pad_byte + packet)


class transceiver(gr.hier_block2):
    """One end of a two-way link. The arguments are those of Station, which is `station`.

    Its input takes a radio's samples, and its output gives those to send, without end. PDUs on "in"
    come out of the other end's "out". A message that is refused goes to "status" with the cause,
    as does a warning if the station hears only itself. "symbols" gives a recent frame's equalised
    symbols.

    >>> end = shaping.transceiver(sps=4, peak=0.9, queue_seconds=0.15)
    >>> end.describe()
    'calling: no other station was heard yet'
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
        port = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "transceiver", port, port)
        self.station = Station(sps, peak, modes, queue_bytes, threads, queue_seconds, sample_rate)
        # Two blocks, so that neither direction waits for the other's samples.
        self._source, self._sink = _Source(self.station), _Sink(self.station)
        self.connect(self._source, self)
        self.connect(self, self._sink)
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self._source, "in")
        for block, name in ((self._sink, "out"), (self._sink, "symbols"), (self._source, "status")):
            self.message_port_register_hier_out(name)
            self.msg_connect(block, name, self, name)

    def report(self) -> dict[str, Any]:
        """That of the station, and `bytes`, which the delivered packets had."""
        return self.station.report() | {"bytes": self._sink.bytes}

    def describe(self) -> str:
        """The state and the SNR, as one line."""
        return self.station.describe()


class _Source(gr.sync_block):
    def __init__(self, station: Station) -> None:
        gr.sync_block.__init__(self, "transceiver_source", None, [np.complex64])
        self._station, self._refused, self._warned = station, 0, False
        self.message_port_register_in(_IN)
        self.message_port_register_out(_STATUS)
        self.set_msg_handler(_IN, self.take)

    def take(self, message: Any) -> None:
        try:
            if not pmt.is_pair(message) or not pmt.is_u8vector(pmt.cdr(message)):
                raise ValueError("a message on 'in' is not a PDU of bytes")
            self._station.send(bytes(pmt.u8vector_elements(pmt.cdr(message))))
        except ValueError as error:
            self._refused += 1
            if self._refused.bit_count() == 1:
                print(f"transceiver: {error} ({self._refused} so far)", file=sys.stderr)
            report = pmt.to_pmt({"error": "refused", "cause": str(error)})
            self.message_port_pub(_STATUS, pmt.dict_add(report, pmt.intern("message"), message))

    def work(self, _: Any, output_items: Any) -> int:
        alone = self._station.hears_only_itself
        if alone and not self._warned:
            print(f"transceiver: {ONLY_ITSELF}", file=sys.stderr)
            warning = {"error": "hears_only_itself", "cause": ONLY_ITSELF}
            self.message_port_pub(_STATUS, pmt.to_pmt(warning))
        self._warned = alone
        out = output_items[0]
        out[:] = self._station.transmit(len(out))
        return len(out)


class _Sink(gr.sync_block):
    def __init__(self, station: Station) -> None:
        gr.sync_block.__init__(self, "transceiver_sink", [np.complex64], None)
        self._station, self.bytes = station, 0
        self._shown: Frame | None = None
        self.message_port_register_out(_OUT)
        self.message_port_register_out(_SYMBOLS)
        self.stop()

    def stop(self) -> bool:
        # GNU Radio sizes the input's buffer by this, before start(). Each call of work() is costly.
        self.set_output_multiple(_MOST_SAMPLES)
        return True

    def start(self) -> bool:
        self.set_output_multiple(1)
        return True

    def work(self, input_items: Any, _: Any) -> int:
        samples, publish = input_items[0], self.gateway.message_port_pub
        # While samples pile up, frames overlap. One sample is left, so that another call follows,
        # which waits for the threads if no more have come.
        behind = len(samples) > _FEW_SAMPLES
        count = min(len(samples) - 1, _MOST_SAMPLES) if behind else len(samples)
        for packet in self._station.receive(samples[:count], wait=not behind):
            self.bytes += len(packet)
            publish(_OUT, _pdu(packet))
        if not pmt.is_null(self.gateway.message_subscribers(_SYMBOLS)):
            self._show(self._station.last_frame)
        return count

    def _show(self, frame: Frame | None) -> None:
        if frame and frame is not self._shown and len(frame.symbols):
            self._shown, symbols = frame, frame.symbols[:2048].tolist()
            vector = pmt.init_c32vector(len(symbols), symbols)
            self.message_port_pub(_SYMBOLS, pmt.cons(pmt.PMT_NIL, vector))
