# SPDX-License-Identifier: GPL-3.0-or-later
"""What GRC's variable blocks call. A dialog has every field at once, and 0 for "left out".

Generated flowgraphs hold these calls, so new arguments go at the end, with a default.
"""

from typing import Any

from ..link.link import Link
from ..matchers.catalogue import make_design
from ..matchers.design import Design, require_design
from ..matchers.design_file import load


def grc_design(
    matcher: str,
    target: Any,
    n: int,
    m: int,
    j: int,
    overflow: str,
    max_error: float,
    epsilon: float,
    scramble: bool,
    seed: int,
    path: str,
) -> Design:
    if matcher == "file":
        if not path:
            raise ValueError("choose a design file; 'gr_shaping design --save' writes one")
        return load(path)
    options: dict[str, Any] = {"scramble": scramble, "seed": seed}
    if matcher == "b2b":
        picks_k = overflow == "error" and not m
        options |= {
            "j": j or None,
            "overflow": overflow,
            "max_error": max_error if picks_k else None,
        }
    elif matcher == "typical-set":
        options["epsilon"] = epsilon
    return make_design(matcher, target, n or None, m or None, **options)


def grc_link(
    qam: int,
    bits_per_symbol: float,
    matcher: str,
    design: Any,
    frame: str,
    code: str,
    decoder: str,
    max_iterations: int,
) -> Link:
    given = matcher == "design"
    return Link(
        qam,
        None if given else bits_per_symbol,
        require_design(design) if given else matcher,
        frame,
        code=None if code == "best" else code,
        decoder=decoder,
        max_iterations=max_iterations,
    )
