# SPDX-License-Identifier: GPL-3.0-or-later
"""Bytes or packets to OFDM, over the stock allocator, FFT and cyclic prefixer."""

from typing import Any

from gnuradio import digital, fft, gr

from ... import _native, arguments
from ...arguments import flag, integer, real
from ...files import PathLike
from ...link.link import Link
from ...modem.modem import AMPLITUDE
from .grid import grid_of
from .links import native

_LATENCY = 0.02


def checked_key(key: str, pdus: bool) -> str:
    if not isinstance(key, str):
        raise TypeError(f"packet_length_tag_key must be a text, not {type(key).__name__}")
    if key and pdus:
        raise ValueError("packet_length_tag_key is for a stream; with pdus=True leave it out")
    return key


class ofdm_transmitter(gr.hier_block2):
    """Sends a stream of bytes, a tagged stream or PDUs on any link, as complex OFDM samples.

    >>> link = shaping.Link.loaded(np.linspace(25, 10, 48))
    >>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_b()
    >>> sender, receiver = shaping.ofdm_transmitter(link), shaping.ofdm_receiver(link)
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, sender, receiver, sink)
    >>> flowgraph.run()
    >>> bytes(sink.data())
    b'hello'

    link: a Link, or the file of a loaded one, whose carriers are `occupied_carriers` in their
        order. set_link(), or a link_message() on the port "link", changes it from the next frame.
    fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols, sync_word1, sync_word2,
        rolloff: as for the stock OFDM Transmitter, with the same carriers in each OFDM symbol.
        Left out, they are the stock ones for fft_len=64, with 48 occupied carriers, and alike for
        other lengths.
    packet_length_tag_key: makes the input a tagged stream, whose packets arrive as packets.
    pdus: takes PDUs of 1 byte to 1 MiB on the port "in", in place of a stream.
    amplitude: the samples' RMS. I and Q are clipped at 1.
    continuous: whether idle frames fill the gaps between data, so that the SNR stays known.
    padding: further zero samples after each burst. A HackRF needs 3145728.
    latency: the most seconds that a stream's bytes wait for others to fill their code word.
    """

    def __init__(
        self,
        link: Link | PathLike,
        fft_len: int = 64,
        cp_len: int = 16,
        packet_length_tag_key: str = "",
        occupied_carriers: Any = None,
        pilot_carriers: Any = None,
        pilot_symbols: Any = None,
        sync_word1: Any = None,
        sync_word2: Any = None,
        rolloff: int = 0,
        *,
        pdus: bool = False,
        amplitude: float = AMPLITUDE,
        continuous: bool = False,
        padding: int = 0,
        latency: float = _LATENCY,
    ) -> None:
        inputs = 0 if flag("pdus", pdus) else 1
        gr.hier_block2.__init__(
            self,
            "ofdm_transmitter",
            gr.io_signature(inputs, inputs, inputs),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        words = [sync_word1, sync_word2]
        grid = grid_of(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols, words)
        self.occupied_carriers = grid.occupied
        rolloff = integer("rolloff", rolloff, 0, grid.cp_len - 1)
        key = checked_key(packet_length_tag_key, pdus)
        latency = real("latency, in seconds,", latency, 0, 3600)
        if (pdus or key) and latency != _LATENCY:
            raise ValueError("latency is for a plain stream; packets never wait, so leave it out")
        if flag("continuous", continuous) and latency != _LATENCY:
            raise ValueError("latency is for bursts; with continuous=True nothing waits")
        common = grid.native, native(link), continuous
        self._framer: _native.ofdm_framer
        if pdus:
            self._framer = _native.ofdm_pdu_framer(*common)
        elif key:
            self._framer = _native.ofdm_framer.of_tagged_stream(*common, key)
        else:
            self._framer = _native.ofdm_framer.of_stream(*common, latency)

        allocator = digital.ofdm_carrier_allocator_cvc(
            grid.fft_len,
            [grid.occupied],
            [grid.pilots],
            grid.pilot_symbols,
            grid.sync_words,
            _native.OFDM_LENGTH_KEY,
        )
        inverse = fft.fft_vcc(grid.fft_len, False, (), True)
        prefixer = digital.ofdm_cyclic_prefixer(grid.fft_len, grid.fft_len + grid.cp_len, rolloff)
        power = len(grid.occupied) + sum(abs(pilot) ** 2 for pilot in grid.pilot_symbols[0])
        burster = _native.ofdm_burster(
            grid.native,
            self._framer.most_rows(),
            real("amplitude", amplitude, 1e-6, 1) / power**0.5,
            integer("padding", padding, 0, 1 << 30),
        )
        self.connect(self._framer, allocator, inverse, prefixer, burster, self)
        self.connect(allocator, (burster, 1))
        if not pdus:
            self.connect(self, self._framer)
        for port in ["in", "link"] if pdus else ["link"]:
            _native.expose_port(self.to_basic_block(), self._framer, port, is_input=True)
        _native.expose_port(self.to_basic_block(), self._framer, "status", is_input=False)

    def set_link(self, link: Link | PathLike) -> None:
        """Takes effect from the next frame. Give it to the receiver first."""
        self._framer.set_link(native(link))

    def frames(self) -> int:
        """Frames made so far."""
        return self._framer.frames()

    def send(self, packet: bytes) -> None:
        """Queues a packet, as the port "in" does. Raises ValueError if 256 MiB wait."""
        self._pdu_framer().send(arguments.packet(packet))

    def queued(self) -> int:
        """Bytes of PDUs that wait for a frame."""
        return self._pdu_framer().queued()

    def close(self) -> None:
        """Ends the stream once all PDUs have gone out."""
        self._pdu_framer().close()

    def _pdu_framer(self) -> _native.ofdm_pdu_framer:
        if not isinstance(self._framer, _native.ofdm_pdu_framer):
            raise TypeError("this transmitter takes a stream; make it with pdus=True")
        return self._framer
