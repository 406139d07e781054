# SPDX-License-Identifier: GPL-3.0-or-later
"""A link on the 5G code as two PDU blocks. docs/definitions/tags.md defines their metadata."""

import sys
from collections import Counter
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..arguments import real
from ..link.fitted import FittedFrames
from ..link.link import Link

_IN, _OUT, _STATUS = map(pmt.intern, ("in", "out", "status"))
_FIT, _ERROR, _VARIANCE = map(pmt.intern, ("shaping_fit", "shaping_error", "noise_variance"))


class _PduBlock(gr.basic_block):
    def __init__(self, name: str, link: Link) -> None:
        gr.basic_block.__init__(self, name, None, None)
        self._given = FittedFrames(link)
        self._blocks = self._errors = self._dropped = 0
        self._events: Counter[str] = Counter()
        self.message_port_register_in(_IN)
        self.message_port_register_out(_OUT)
        self.message_port_register_out(_STATUS)
        self.set_msg_handler(_IN, self.take)

    def set_link(self, link: Link) -> None:
        """Takes effect from the next PDU. Give it to both ends, in any order."""
        self._given = FittedFrames(link)

    def blocks(self) -> int:
        """PDUs that went out, good and bad."""
        return self._blocks

    def errors(self) -> int:
        """Those that were bad."""
        return self._errors

    def dropped(self) -> int:
        """Bits or symbols of the PDUs that were refused."""
        return self._dropped

    def take(self, message: Any) -> None:
        is_pdu = pmt.is_pair(message) and pmt.is_dict(pmt.car(message))
        items = pmt.cdr(message) if is_pdu else pmt.PMT_NIL
        try:
            result = self._convert(pmt.car(message) if is_pdu else pmt.PMT_NIL, items)
        except (TypeError, ValueError) as error:
            if pmt.is_uniform_vector(items):
                self._dropped += pmt.length(items) * (8 if pmt.is_u8vector(items) else 1)
            self._report("refused", str(error), message=message)
            return
        self._blocks += 1
        self.message_port_pub(_OUT, result)

    def _convert(self, metadata: Any, items: Any) -> Any:
        raise NotImplementedError

    def _report(self, error: str, cause: str, **details: Any) -> None:
        """The log gets the 1st, 10th, 100th, ... of a kind."""
        self._events[error] += 1
        times = self._events[error]
        if str(times).rstrip("0") == "1":
            repeated = f" ({times} times)" if times > 1 else ""
            print(f"{self.name()}: {cause}{repeated}", file=sys.stderr)
        report = pmt.to_pmt({"error": error, "cause": cause, "block": self._blocks})
        for key, value in details.items():
            report = pmt.dict_add(report, pmt.intern(key), value)
        self.message_port_pub(_STATUS, report)


class link_modulator_pdu(_PduBlock):
    """PDUs of bytes on "in" to PDUs of complex symbols on "out", each as long as it must be.

    >>> link = shaping.Link(64, 4.0, code="nr", symbols=256, crc=True)
    >>> modulator = shaping.link_modulator_pdu(link)
    >>> demodulator = shaping.link_demodulator_pdu(link, noise_variance=0.03)
    >>> packet = pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(5, list(b"hello")))
    >>> source, sink = blocks.message_strobe(packet, 100), blocks.message_debug()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.msg_connect(source, "strobe", modulator, "in")
    >>> flowgraph.msg_connect(modulator, "out", demodulator, "in")
    >>> flowgraph.msg_connect(demodulator, "out", sink, "store")
    >>> flowgraph.start()
    >>> while not sink.num_messages():
    ...     time.sleep(0.01)
    >>> flowgraph.stop()
    >>> flowgraph.wait()
    >>> bytes(pmt.u8vector_elements(pmt.cdr(sink.get_message(0))))
    b'hello'

    `link` has code="nr", and gives constellation, target and rate. Both ends need the same.
    """

    def __init__(self, link: Link) -> None:
        _PduBlock.__init__(self, "link_modulator_pdu", link)
        self._first, self._has_switched = self._given.fingerprint, False

    def _convert(self, metadata: Any, items: Any) -> Any:
        if not pmt.is_u8vector(items):
            raise TypeError("a message is not a PDU of bytes")
        frames = self._given
        symbols = frames.modulate(np.array(pmt.u8vector_elements(items), np.uint8))
        # Until a switch, a receiver with another link is a mistake to report, and none to follow.
        self._has_switched |= frames.fingerprint != self._first
        description = list(frames.description()) if self._has_switched else []
        said = pmt.make_tuple(
            pmt.intern(frames.fingerprint), pmt.init_u8vector(len(description), description)
        )
        return pmt.cons(
            pmt.dict_add(metadata, _FIT, said), pmt.init_c32vector(len(symbols), symbols.tolist())
        )


class link_demodulator_pdu(_PduBlock):
    """Undoes link_modulator_pdu. A bad packet has "shaping_error" in its metadata.

    >>> link = shaping.Link(64, 4.0, code="nr", symbols=256, crc=True)
    >>> demodulator = shaping.link_demodulator_pdu(link, noise_variance=0.03)
    >>> flowgraph = gr.top_block()
    >>> modulator = shaping.link_modulator_pdu(link)  # its help sends a packet through the two
    >>> flowgraph.msg_connect(modulator, "out", demodulator, "in")

    noise_variance: E|noise|^2 of a symbol. A PDU's own "noise_variance" replaces it, as one number
        or as a vector of floats with one for each symbol.
    """

    def __init__(self, link: Link, noise_variance: float) -> None:
        _PduBlock.__init__(self, "link_demodulator_pdu", link)
        self._followed = self._given
        self.set_noise_variance(noise_variance)

    def noise_variance(self) -> float:
        return self._variance

    def set_noise_variance(self, value: float) -> None:
        self._variance = real("noise_variance", value, 0, 1e30)

    def _convert(self, metadata: Any, items: Any) -> Any:
        if not pmt.is_c32vector(items):
            raise TypeError("a message is not a PDU of complex symbols")
        frames = self._frames_of(pmt.dict_ref(metadata, _FIT, pmt.PMT_NIL))
        symbols = np.array(pmt.c32vector_elements(items), np.complex64)
        packet, is_good = frames.demodulate(symbols, self._variance_in(metadata))
        metadata = pmt.dict_delete(metadata, _FIT)
        if not is_good:
            self._errors += 1
            metadata = pmt.dict_add(metadata, _ERROR, pmt.intern("undecodable"))
            self._report(
                "undecodable", "a packet could not be decoded; check the SNR and the noise variance"
            )
        return pmt.cons(metadata, pmt.init_u8vector(len(packet), packet.tolist()))

    def _variance_in(self, metadata: Any) -> Any:
        own = pmt.dict_ref(metadata, _VARIANCE, pmt.PMT_NIL)
        if pmt.is_null(own):
            return self._variance
        if not (pmt.is_number(own) or pmt.is_uniform_vector(own)):
            raise TypeError("a PDU's noise_variance must be a number or a vector of floats")
        return pmt.to_python(own)

    def _frames_of(self, said: Any) -> FittedFrames:
        """Those that the PDU names, or else the given ones."""
        given = self._given
        if not (pmt.is_tuple(said) and pmt.length(said) == 2):
            return given
        name, description = pmt.write_string(pmt.tuple_ref(said, 0)), pmt.tuple_ref(said, 1)
        if name not in (given.fingerprint, self._followed.fingerprint):
            if not pmt.is_u8vector(description) or not pmt.length(description):
                raise ValueError(
                    f"a PDU is in the link {name:.40}, but this block has {given.fingerprint}; "
                    "give both ends the same"
                )
            self._followed = given.described(bytes(pmt.u8vector_elements(description)))
        if name == given.fingerprint:
            self._followed = given
        return self._followed
