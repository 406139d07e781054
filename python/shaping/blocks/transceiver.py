# SPDX-License-Identifier: GPL-3.0-or-later
"""A Station as a block."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..modem.modes import Mode
from ..modem.station.station import Station

QUEUE_BYTES = 1 << 20

_IN, _OUT, _STATUS, _SYMBOLS = map(pmt.intern, ("in", "out", "status", "symbols"))


class transceiver(gr.hier_block2):
    """One end of a two-way link. The arguments are those of Station, which is `station`.

    Its input takes a radio's samples, and its output gives those to send, without end. PDUs on "in"
    come out of the other end's "out". A message that is refused goes to "status" with the cause.
    "symbols" gives each frame's equalised symbols.
    """

    def __init__(
        self,
        sps: float = 2,
        peak: float | None = None,
        modes: Sequence[Mode | str] | None = None,
        queue_bytes: int = QUEUE_BYTES,
        threads: int = 1,
    ) -> None:
        port = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "transceiver", port, port)
        self.station = Station(sps, peak, modes, queue_bytes, threads)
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


class _Source(gr.sync_block):
    def __init__(self, station: Station) -> None:
        gr.sync_block.__init__(self, "transceiver_source", None, [np.complex64])
        self._station, self._refused = station, 0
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
        out = output_items[0]
        out[:] = self._station.transmit(len(out))
        return len(out)


class _Sink(gr.sync_block):
    def __init__(self, station: Station) -> None:
        gr.sync_block.__init__(self, "transceiver_sink", [np.complex64], None)
        self._station, self.bytes = station, 0
        self.message_port_register_out(_OUT)
        self.message_port_register_out(_SYMBOLS)

    def work(self, input_items: Any, _: Any) -> int:
        before = self._station.last_frame
        for packet in self._station.receive(input_items[0]):
            self.bytes += len(packet)
            self.message_port_pub(
                _OUT, pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(len(packet), list(packet)))
            )
        frame = self._station.last_frame
        if (
            frame
            and frame is not before
            and len(frame.symbols)
            and not pmt.is_null(self.message_subscribers(_SYMBOLS))
        ):
            shown = frame.symbols[:2048].tolist()
            self.message_port_pub(
                _SYMBOLS, pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(len(shown), shown))
            )
        return len(input_items[0])
