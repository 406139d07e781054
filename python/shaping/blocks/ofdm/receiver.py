# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM to bytes or packets, over the stock synchroniser and FFT."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, digital, fft, gr
from gnuradio.filter import fir_filter_ccf

from ... import _native
from ...arguments import flag
from ...files import PathLike
from ...link.link import Link
from .grid import Grid, grid_of
from .links import native
from .transmitter import checked_key


def ofdm_equaliser(
    fft_len: int = 64,
    cp_len: int = 16,
    frame_length_tag_key: str = "frame_len",
    occupied_carriers: Any = None,
    pilot_carriers: Any = None,
    pilot_symbols: Any = None,
    sync_words: Sequence[Any] | None = None,
) -> gr.block:
    """A block that equalises whole OFDM frames from their known symbols, never from decisions.

    >>> equaliser = shaping.ofdm_equaliser(64, 16, "frame_len")

    Its input is a tagged stream of vectors after an FFT with shift, and each frame begins with
    `sync_words`. Output 0 has the symbols of `occupied_carriers`, row by row, and output 1 each
    one's noise variance. For each frame, the port "snr" gives a dictionary with "carrier_snr_db"
    and "clock_ppm".

    The arguments are the stock Carrier Allocator's; left out, they are as for ofdm_transmitter.
    Each sync word that has all carriers trains it. So does a later row with the tag
    "shaping_known", a vector of its data symbols, and such a row is not put out.
    """
    if not isinstance(frame_length_tag_key, str) or not frame_length_tag_key:
        raise ValueError("frame_length_tag_key must be a text, such as 'frame_len'")
    if sync_words is None:
        sync_words = None, None
    if not isinstance(sync_words, (list, tuple, np.ndarray)):
        raise TypeError("sync_words must be a list of sync words, such as (sync_word1, sync_word2)")
    if not (words := list(sync_words)):
        raise ValueError("sync_words is empty, but it learns the channel from a frame's sync words")
    grid = grid_of(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols, words)
    return _native.ofdm_equaliser(grid.native, frame_length_tag_key)


def _decimation(fft_len: int) -> int:
    """The stock synchroniser is slow, and a sync word's halves are alike in some samples too."""
    most = max(fft_len // 64, 2 if fft_len >= 64 else 1)
    return max(step for step in range(1, most + 1) if fft_len % (2 * step) == 0)


class ofdm_receiver(gr.hier_block2):
    """Gives back what an ofdm_transmitter took. It needs no AGC, filter or synchroniser before it.

    >>> link = shaping.Link(64, 4.0, "steered")
    >>> sender = shaping.ofdm_transmitter(link, pdus=True)
    >>> receiver = shaping.ofdm_receiver(link, pdus=True)
    >>> sender.send(b"hello")
    >>> sender.close()  # so that the flowgraph ends
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(sender, receiver)
    >>> flowgraph.run()
    >>> report = receiver.report()
    >>> report["good"], len(report["carrier_snr_db"])
    (1, 48)

    link: a Link or a loaded link's file, or a list of those. Each frame names its link. add_link(),
        or a link_message() on the port "link", adds another, and the last 64 of those are kept.
        The message then goes on from the port "accepted", for the transmitter.
    packet_length_tag_key: makes the output a tagged stream of packets.
    pdus: gives packets on the port "out", in place of a stream.
    end_with_stream: ends the flowgraph after the sender's last byte.

    The other arguments are the transmitter's, and both ends need the same. For each frame, also one
    in an unknown link, the port "snr" gives each carrier's SNR, "status" gives report(), and
    "symbols" the equalised symbols. In a stream, the first byte after a gap has the tag
    "shaping_gap", and the port "gap" tells of it.
    """

    def __init__(
        self,
        link: Link | PathLike | Sequence[Link | PathLike],
        fft_len: int = 64,
        cp_len: int = 16,
        packet_length_tag_key: str = "",
        occupied_carriers: Any = None,
        pilot_carriers: Any = None,
        pilot_symbols: Any = None,
        sync_word1: Any = None,
        sync_word2: Any = None,
        *,
        pdus: bool = False,
        end_with_stream: bool = False,
    ) -> None:
        outputs = 0 if flag("pdus", pdus) else 1
        gr.hier_block2.__init__(
            self,
            "ofdm_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(outputs, outputs, outputs),
        )
        words = [sync_word1, sync_word2]
        grid = grid_of(fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols, words)
        self.occupied_carriers = grid.occupied
        key, kinds = checked_key(packet_length_tag_key, pdus), _native.ofdm_deframer.output
        if flag("end_with_stream", end_with_stream) and (pdus or key):
            raise ValueError("end_with_stream is for a plain stream; packets have no end")
        links: Any = link if isinstance(link, (list, tuple)) else [link]
        kind = kinds.pdus if pdus else kinds.tagged_stream if key else kinds.stream
        self._deframer = _native.ofdm_deframer(
            grid.native, list(map(native, links)), kind, key, end_with_stream
        )
        decimation = _decimation(grid.fft_len)
        cutter = _native.ofdm_cutter(grid.native, decimation, self._deframer)
        forward = fft.fft_vcc(grid.fft_len, True, (), True)
        equaliser = _native.ofdm_equaliser(grid.native, _native.OFDM_LENGTH_KEY)
        self.connect(self._triggers(grid, decimation), (cutter, 1))
        self.connect(self, cutter, forward, equaliser, self._deframer)
        self.connect((equaliser, 1), (self._deframer, 1))
        if not pdus:
            self.connect(self._deframer, self)
        own = self.to_basic_block()
        _native.expose_port(own, self._deframer, "link", is_input=True)
        _native.expose_port(own, equaliser, "snr", is_input=False)
        for port in ("status", "symbols", "accepted", "out" if pdus else "gap"):
            _native.expose_port(own, self._deframer, port, is_input=False)

    def _triggers(self, grid: Grid, decimation: int) -> tuple[gr.basic_block, int]:
        """The stock synchroniser would take a DC offset for a sync word that never ends.

        Its usual threshold needs 13 dB. This one passes some noise, which the cutter sorts out.
        """
        taps = np.eye(1, grid.fft_len)[0] - 1 / grid.fft_len
        without_dc = fir_filter_ccf(decimation, taps.tolist())  # an FFT filter holds bursts back
        size, prefix = grid.fft_len // decimation, max(grid.cp_len // decimation, 1)
        synchroniser = digital.ofdm_sync_sc_cfb(size, prefix, False, 0.2)
        self.connect(self, without_dc, synchroniser, blocks.null_sink(gr.sizeof_float))
        return synchroniser, 1

    def add_link(self, link: Link | PathLike) -> None:
        self._deframer.add_link(native(link))

    def set_link(self, link: Link | PathLike | Sequence[Link | PathLike]) -> None:
        """The same for one or a list. Frames in earlier links still decode."""
        links: Any = link if isinstance(link, (list, tuple)) else [link]
        for own in links:
            self.add_link(own)

    def report(self) -> dict[str, Any]:
        """The last frame's measurements and the counts so far; empty before the first."""
        status = self._deframer.report()
        return {} if pmt.is_null(status) else pmt.to_python(status)

    def gaps(self) -> int:
        """In the stream so far."""
        return self._deframer.gaps()

    def lost(self) -> int:
        """The bytes in those, as far as known."""
        return self._deframer.lost()
