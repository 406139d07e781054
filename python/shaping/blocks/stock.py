# SPDX-License-Identifier: GPL-3.0-or-later
"""What joins a matcher to GNU Radio's own modulators: a constellation object, and markers."""

import warnings
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike

from .. import _native
from ..arguments import integer
from ..matchers.design import MAX_N, Design, require_design
from ..targets.points import Points, amplitude_mistake, checked_points, constellation_points


def constellation(design: Design, points: ArrayLike | str) -> Any:
    """A stock digital.constellation whose point i is symbol i, with mean power 1 under the design.

    points: "ask", "qam", "cross", "apsk" (see constellation_points), or one number for each symbol.
    Stock blocks count on a power of two, so point 0 is repeated up to the next.
    The target must be one over these points. One over amplitudes gets a warning.
    """
    from gnuradio import digital

    size = require_design(design).alphabet
    values = (
        constellation_points(points, size) if isinstance(points, str) else checked_points(points)
    )
    if len(values) != size:
        raise ValueError(
            f"points must have one point for each of the {size} symbols, not {len(values)}"
        )
    if mistake := amplitude_mistake(design.target, points):
        warnings.warn(mistake, stacklevel=2)
    values = values / np.sqrt(design.distribution @ abs(values) ** 2)
    filled = [*values, *[values[0]] * ((1 << (size - 1).bit_length()) - size)]
    symmetry = next(n for n in (4, 2, 1) if _maps_onto_itself(values, 1j ** (4 // n)))
    plain = digital.constellation.NO_NORMALIZATION
    return digital.constellation_calcdist(filled, [], symmetry, 1, plain).base()


def _maps_onto_itself(values: Points, rotation: complex) -> bool:
    return bool((abs(rotation * values[:, None] - values).min(1) < 1e-6).all())


def _points_of(constellation: Any) -> Points:
    if not hasattr(constellation, "points") or constellation.dimensionality() != 1:
        raise TypeError("constellation must be a stock one, such as shaping.constellation() gives")
    return np.array(constellation.points(), complex)


def _marker_symbols(points: Points) -> Any:
    """The points nearest to the standard marker, drawn a little larger than the mean."""
    wanted = points.mean() + 1.2 * np.array(_native.standard_marker())
    # The slight turn keeps rounding from choosing between two points that are equally near.
    return abs(np.exp(0.01j) * wanted[:, None] - points).argmin(1)


def _length(length: int) -> int:
    return integer("length", length, 1, MAX_N)


def add_marker_cc(length: int) -> _native.marker_block:
    """A block that puts 64 known symbols of power 1 before each `length` complex symbols."""
    marker = np.array(_native.standard_marker(), np.complex64)
    return _native.add_marker(_length(length), marker.view(np.uint8).tolist(), gr.sizeof_gr_complex)


class add_marker_bb(gr.hier_block2):
    """Puts a marker made of the constellation's points before each `length` symbols.

    It takes one symbol a byte, and gives the packed bytes that Constellation Modulator wants.
    """

    def __init__(self, length: int, constellation: Any) -> None:
        port = gr.io_signature(1, 1, 1)
        gr.hier_block2.__init__(self, "add_marker_bb", port, port)
        marker = _marker_symbols(_points_of(constellation)).tolist()
        packing = blocks.unpacked_to_packed_bb(constellation.bits_per_symbol(), gr.GR_MSB_FIRST)
        self.connect(self, _native.add_marker(_length(length), marker, 1), packing, self)


def find_marker_cc(length: int, constellation: Any = None) -> _native.marker_block:
    """A block that gives the `length` symbols after each marker, with level and phase put right.

    It takes one sample a symbol, at any delay, and a frequency offset of up to 0.002 of the symbol
    rate. Give the `constellation` if add_marker_bb made the markers.
    """
    if constellation is None:
        return _native.find_marker(_length(length), _native.standard_marker())
    points = _points_of(constellation)
    return _native.find_marker(_length(length), points[_marker_symbols(points)].tolist())
