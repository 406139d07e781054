# SPDX-License-Identifier: GPL-3.0-or-later
"""From the arguments of a Link to the codes and the layout that its plan works on."""

import warnings
from typing import Any

import numpy as np

from ...arguments import choice
from ...matchers.design import Design
from ...targets.whole import looks_like_whole
from ..codes.code import Code
from ..codes.ldpc import Ldpc, data_bits
from ..constellations.constellation import Constellation
from ..constellations.quadrant import Quadrant, square
from .layout import EXPONENTS, Layout, Word
from .points_layout import PointsLayout
from .quadrant_layout import QuadrantLayout
from .square_layout import LEVELS, SquareLayout

_CODE_DEFAULTS = {"frame": "normal", "decoder": None, "max_iterations": 50}


def codes_of(code: str | Code | None, **options: Any) -> list[Code]:
    """Those to pick from, lowest first. `options` are the arguments of Ldpc."""
    if isinstance(code, Code):
        for name, value in options.items():
            if value not in (_CODE_DEFAULTS[name], getattr(code, name, _CODE_DEFAULTS[name])):
                raise ValueError(
                    f"{name}={value!r:.40} does not apply to a code that is already made; leave "
                    "it out, and give it to the code"
                )
        if getattr(code, "interleaver", None):
            raise ValueError(
                "a link places the code's bits itself; leave out the code's interleaver. With "
                "matcher='uniform', the default bit_order has its effect"
            )
        return [code]
    if options["decoder"] is None:
        options["decoder"] = "fast"
    rates = list(data_bits(options["frame"]))
    if code is not None:
        rates = [choice("code, unless it is 'nr' or an object such as an Ldpc,", code, rates)]
    return [Ldpc(rate, **options) for rate in rates]


def layout_of(points: Any, word: Word, matcher: str | Design, limit: str) -> Layout:
    limit = choice("limit", limit, EXPONENTS)
    design = matcher if isinstance(matcher, Design) else None
    if isinstance(points, Constellation):
        if not _is_plain_qam(points, word.n, design, limit):
            return PointsLayout(points, word, matcher, limit)
        points = len(points)
    if limit == "intensity":
        raise ValueError(
            "limit='intensity' needs a Constellation, such as shaping.Constellation('ook')"
        )
    if isinstance(points, Quadrant):
        return QuadrantLayout(points, word, limit)
    try:
        qam = choice("qam", points, LEVELS)
    except ValueError as error:
        raise ValueError(f"{error}; for other points use a shaping.Constellation") from None

    if design:
        joint = design.alphabet == qam // 4
        if limit == "peak" and not joint:
            raise ValueError(
                f"with limit='peak', matcher must be over a quadrant's {qam // 4} points"
            )
    else:
        joint = limit == "peak" and matcher != "uniform" and qam > 4
    layout = QuadrantLayout(square(qam), word, limit) if joint else SquareLayout(qam, word)
    if not joint and word.n % layout.word_bits(1, 0):
        if design:
            raise ValueError(
                f"code has n={word.n}, but a matcher of {qam}-QAM's amplitudes needs a multiple of "
                f"{layout.word_bits(1, 0)}; use such a code, or matcher='steered'"
            )
        return PointsLayout(Constellation(f"qam{qam}"), word, matcher, limit)
    if (
        design
        and design.alphabet == layout.alphabet
        and _may_be_whole(design)
        and looks_like_whole(design.target)
    ):
        warnings.warn(
            f"matcher is read as one over the {layout.unit} of {qam}-QAM, but its target looks "
            "like one over all points or signed levels. For that, use "
            "shaping.Link(shaping.Constellation(points), matcher=matcher)",
            stacklevel=3,
        )
    return layout


def _may_be_whole(design: Design) -> bool:
    """A target over a large quadrant may well be flat, or give equal shares to mirror images."""
    target = design.target
    return design.alphabet < 64 or bool(np.ptp(target) > 1e-9 and np.allclose(target, target[::-1]))


def with_room_for(layout: Layout, code: Code, matcher: str | Design, points: Any) -> Layout:
    """Square QAM on a code with more parity than it has signs sends the rest unshaped."""
    has_room = code.k - code.unsent >= layout.room(code.k).label_bits
    if has_room or not isinstance(layout, SquareLayout) or matcher in ("uniform", "ess"):
        return layout
    if isinstance(matcher, Design):
        return layout
    own = points if isinstance(points, Constellation) else Constellation(f"qam{layout.size}")
    return PointsLayout(own, layout.word, matcher)


def layout_on(points: int | Quadrant | Constellation, word: Word, design: Design | None) -> Layout:
    """That of a link which has made its choices."""
    if isinstance(points, Constellation):
        return PointsLayout(points, word, design)
    if isinstance(points, Quadrant):
        return QuadrantLayout(points, word)
    return SquareLayout(points, word)


def _is_plain_qam(points: Constellation, n: int, design: Design | None, limit: str) -> bool:
    """Whether the link of `qam=len(points)` sends these labels, with its faster demapper."""
    size = len(points)
    if size not in LEVELS or limit != "mean" or n % points.label_bits:
        return False
    if design and design.alphabet != 1 << (LEVELS[size] - 1):
        return False
    return points == Constellation(f"qam{size}")
