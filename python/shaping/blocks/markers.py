# SPDX-License-Identifier: GPL-3.0-or-later
"""Markers, pilots and the lead: known symbols by which a receiver finds the blocks again."""

from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from .. import _native
from ..arguments import integer
from ..matchers.design import MAX_N
from ..targets.points import Points


class _Known(NamedTuple):
    """The known symbols of a stream, as complex numbers or as the numbers of points."""

    marker: NDArray[Any]
    pilots: NDArray[Any]
    lead: NDArray[Any]  # one period


def _standard_symbols(length: int, spacing: int) -> _Known:
    return _Known(
        np.array(_native.standard_marker(), np.complex64),
        np.array(_native.standard_pilots(length, spacing), np.complex64),
        np.array(_native.standard_lead(), np.complex64),
    )


def _points_of(constellation: Any) -> Points:
    if not hasattr(constellation, "points") or constellation.dimensionality() != 1:
        raise TypeError("constellation must be a stock one, such as shaping.constellation() gives")
    return np.array(constellation.points(), complex)


def _nearest_points(symbols: NDArray[Any], points: Points) -> NDArray[np.intp]:
    """The number of the point that stands for each QPSK symbol, a little larger than the mean."""
    corners, corner_of_symbol = np.unique(symbols.astype(complex), return_inverse=True)
    wanted = points.mean() + 1.2 * corners
    # The slight turn keeps rounding from choosing between two points that are equally near.
    nearest: NDArray[np.intp] = abs(np.exp(0.01j) * wanted[:, None] - points).argmin(1)
    return nearest[corner_of_symbol]


def _sizes(length: int, pilots: int) -> tuple[int, int]:
    return integer("length", length, 1, MAX_N), integer("pilots", pilots, 0, MAX_N)


def _adding_block(
    length: int, known: _Known, lead: int, spacing: int, points: Points | None = None
) -> _native.marker_block:
    lead = integer("lead", lead, 0, MAX_N)
    items = _native.marker_items(
        item_size=known.marker.itemsize,
        marker=known.marker.tobytes(),
        pilots=known.pilots.tobytes(),
        lead_in=known.lead[np.arange(-lead, 0) % len(known.lead)].tobytes(),
        lead_out=known.lead[np.arange(lead) % len(known.lead)].tobytes(),
        spacing=spacing,
        alphabet=0 if points is None else len(points),
        level=0 if points is None else np.sqrt(np.mean(abs(points[known.marker]) ** 2)),
    )
    return _native.add_marker(length, items)


def add_marker_cc(length: int, lead: int = 0, pilots: int = 0) -> _native.marker_block:
    """A block that puts 64 known symbols of power 1 before each `length` complex symbols.

    >>> source, sink = blocks.vector_source_c([1, -1] * 500), blocks.vector_sink_c()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, shaping.add_marker_cc(1000), sink)
    >>> flowgraph.run()
    >>> len(sink.data())
    1064

    lead: known symbols before the first marker and after the last block, such as 2000. They give
        a clock synchroniser time to settle, and flush the filters.
    pilots: a known symbol follows each `pilots` data symbols, such as 32, and a last shorter group.
        With them Find Marker follows fading and phase noise. 0 gives none.
    """
    length, spacing = _sizes(length, pilots)
    return _adding_block(length, _standard_symbols(length, spacing), lead, spacing)


class add_marker_bb(gr.hier_block2):
    """Puts a marker made of the constellation's points before each `length` symbols.

    >>> design = shaping.B2B(shaping.point_target([1, -1, 3, -3], 1.8), n=1024, overflow="steer")
    >>> points = shaping.constellation(design, [1, -1, 3, -3])
    >>> matcher = shaping.matcher_bb(design, packed=True, pad=True)
    >>> marker = shaping.add_marker_bb(design.n, points, lead=2000, pilots=32)
    >>> modulator = digital.generic_mod(points, differential=False, samples_per_symbol=4)
    >>> source, sink = blocks.vector_source_b(list(b"hello")), blocks.vector_sink_c()
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, matcher, marker, modulator, sink)
    >>> flowgraph.run()

    It takes one symbol a byte, and gives the packed bytes that Constellation Modulator wants.
    `lead` and `pilots` are those of add_marker_cc.
    """

    def __init__(self, length: int, constellation: Any, lead: int = 0, pilots: int = 0) -> None:
        port = gr.io_signature(1, 1, 1)
        gr.hier_block2.__init__(self, "add_marker_bb", port, port)
        length, spacing = _sizes(length, pilots)
        points = _points_of(constellation)
        if len(points) > 256:
            raise ValueError(f"constellation must have at most 256 points, not {len(points)}")
        standard = _standard_symbols(length, spacing)
        known = _Known(*(_nearest_points(part, points).astype(np.uint8) for part in standard))
        self._adding = _adding_block(length, known, lead, spacing, points)
        packing = blocks.unpacked_to_packed_bb(constellation.bits_per_symbol(), gr.GR_MSB_FIRST)
        self.connect(self, self._adding, packing, self)
        self.message_port_register_hier_out("status")
        self.msg_connect(self._adding, "status", self, "status")

    def blocks(self) -> int:
        """Blocks that went out, good and bad."""
        return self._adding.blocks()

    def errors(self) -> int:
        """Those that held a symbol which the constellation does not have."""
        return self._adding.errors()

    def dropped(self) -> int:
        """Symbols that did not go out, such as an incomplete last block."""
        return self._adding.dropped()


def find_marker_cc(length: int, constellation: Any = None, pilots: int = 0) -> _native.marker_block:
    """A block that gives the `length` symbols after each marker, with level and phase put right.

    >>> source, sink = blocks.vector_source_c([1, -1] * 1000), blocks.vector_sink_c()
    >>> add, find = shaping.add_marker_cc(1000, lead=200), shaping.find_marker_cc(1000)
    >>> flowgraph = gr.top_block()
    >>> flowgraph.connect(source, add, blocks.multiply_const_cc(0.2j), find, sink)
    >>> flowgraph.run()
    >>> np.allclose(sink.data(), [1, -1] * 1000, atol=0.01)
    True

    It takes one sample a symbol, at any delay, and a frequency offset of up to 0.002 of the symbol
    rate. Give the `constellation` if add_marker_bb made the markers, and the sender's `pilots`.
    It recognises any lead by itself. The optional second output has each symbol's noise variance,
    for the second input of link_demodulator_cb.
    """
    length, spacing = _sizes(length, pilots)
    known = _standard_symbols(length, spacing)
    if constellation is not None:
        points = _points_of(constellation)
        known = _Known(*(points[_nearest_points(part, points)] for part in known))
    symbols = _native.marker_symbols(
        known.marker.tolist(), known.pilots.tolist(), known.lead.tolist(), spacing
    )
    return _native.find_marker(length, symbols)
