# SPDX-License-Identifier: GPL-3.0-or-later
"""What GRC's variable blocks call. A dialog has every field at once, and 0 for "left out".

Generated flowgraphs hold these calls, so new arguments go at the end, with a default.
"""

import ast
import sys
from collections.abc import Callable, Sequence
from typing import Any

from ...link.constellations.quadrant import Quadrant
from ...link.link import Link
from ...matchers.catalogue import make_design
from ...matchers.design import Design, require_design
from ...matchers.design_file import load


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
    crc: bool = False,
    limit: str = "mean",
    quadrant: Any = None,
) -> Link:
    if not qam and not isinstance(quadrant, Quadrant):
        raise TypeError("quadrant must be the ID of a Constellation Quadrant block")
    given = matcher == "design"
    return Link(
        qam or quadrant,
        None if given else bits_per_symbol,
        require_design(design) if given else matcher,
        frame,
        code=None if code == "best" else code,
        decoder=decoder,
        max_iterations=max_iterations,
        crc=crc,
        limit=limit,
    )


def grc_copies(make: Callable[[], Any], sizes: Sequence[int]) -> Any:
    """Nested lists of FEC objects, as gr-fec's definitions give."""
    return [grc_copies(make, sizes[1:]) for _ in range(sizes[0])] if sizes else make()


class _Unambiguous(ast.NodeTransformer):
    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.value, ast.Name) and node.value.id != "shaping":
            node.value.id = f"({node.value.id})"
        return node

    def visit_keyword(self, node: ast.keyword) -> ast.AST:
        self.generic_visit(node)
        return (
            ast.keyword(None, ast.Dict([ast.Constant(node.arg)], [node.value]))
            if node.arg
            else node
        )


def grc_live(field: str) -> str:
    """A field's code as a callback must spell it. It is parsed, and never run.

    In a callback GRC puts "self." before each word that is a variable's name. It would do so to the
    keyword in f(n=n), and would miss the variable in link.fec.
    """
    try:
        return ast.unparse(_Unambiguous().visit(ast.parse(str(field).strip(), mode="eval")))
    except SyntaxError:
        return str(field)


def grc_change(name: str, change: Callable[[], Any]) -> None:
    """For a callback. An error that left it would make Qt abort the flowgraph."""
    try:
        change()
    except (ValueError, TypeError) as error:
        print(f"{name} stays as it was: {error}", file=sys.stderr)


_told: set[tuple[str, str]] = set()


def grc_fixed(_block: Any, name: str, what: str, *_values: Any) -> None:
    """The callback of a parameter that cannot change. GRC calls it for a variable in the values.

    Without the block among the arguments, GRC would take this for one of its methods.
    """
    if (name, what) not in _told:
        _told.add((name, what))
        print(f"{name}: {what} cannot change while running; restart the flowgraph", file=sys.stderr)
