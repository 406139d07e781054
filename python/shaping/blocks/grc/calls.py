# SPDX-License-Identifier: GPL-3.0-or-later
"""What GRC's variable blocks call. A dialog has every field at once, and 0 for "left out".

Generated flowgraphs hold these calls, so new arguments go at the end, with a default.
"""

import ast
import sys
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...arguments import choice
from ...link.codes.code import Code
from ...link.codes.ldpc import Ldpc
from ...link.codes.nr import NrLdpc
from ...link.constellations.constellation import Constellation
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


def grc_points(
    source: str, points: Any, name: str, path: str, labels: Any
) -> Constellation | Quadrant:
    if choice("source", source, ("quadrant", "name", "list", "file")) == "quadrant":
        return Quadrant(points, labels)
    if source == "file" and not path:
        raise ValueError("choose a file of points: CSV, text, .mat, .npy or .npz")
    return Constellation({"name": name, "list": points, "file": Path(path)}[source], labels)


def grc_code(
    family: str,
    rate: str,
    frame: str,
    k: int,
    n: int,
    base_graph: int,
    interleaver: int,
    matrix: Any,
    path: str,
    lifting: int,
    decoder: str,
    max_iterations: int,
) -> Code:
    decoding: dict[str, Any] = {"decoder": decoder, "max_iterations": max_iterations}
    if choice("family", family, ("dvb-s2", "nr", "matrix", "file")) == "dvb-s2":
        return Ldpc(rate, frame, **decoding)
    if family == "nr":
        return NrLdpc(k, n, base_graph or None, interleaver=interleaver or None, **decoding)
    if family == "matrix":
        return Ldpc.from_matrix(matrix, lifting or None, **decoding)
    if not path:
        raise ValueError("choose a file with a matrix: alist, .mat, .npy, .npz, CSV or text")
    file = Path(path).resolve()
    status = file.stat()
    return _code_in_file(file, (status.st_ctime_ns, status.st_size), lifting or None, **decoding)


@lru_cache(maxsize=4)
def _code_in_file(path: Path, _version: object, lifting: int | None, **decoding: Any) -> Code:
    """GRC evaluates every variable after every edit, and a large matrix takes seconds."""
    return Ldpc.from_matrix(path, lifting, **decoding)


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
    points: Any = None,
    symbols: int = 0,
    own_code: Any = None,
    nr_decoder: str = "best",
) -> Link:
    options: dict[str, Any] = {"decoder": decoder, "max_iterations": max_iterations}
    if code == "own":
        if not isinstance(own_code, Code):
            raise TypeError("Own Code must be the ID of a Shaping LDPC Code block")
        options = {"code": own_code}
    elif code == "nr":
        options |= {"code": code, "symbols": symbols}
        options["decoder"] = None if nr_decoder == "best" else nr_decoder
    else:
        options |= {"code": None if code == "best" else code, "frame": frame}
    given = matcher == "design"
    return Link(
        qam or _other_points(points),
        None if given else bits_per_symbol,
        require_design(design) if given else matcher,
        crc=crc,
        limit=limit,
        **options,
    )


def grc_loaded_link(
    source: str,
    snr_db: Any,
    path: str,
    bits_per_symbol: float,
    margin_db: float,
    matcher: str,
    code: str,
    symbols: int,
    crc: bool,
) -> Link:
    if choice("source", source, ("list", "snr_file", "link_file")) != "list" and not path:
        raise ValueError("choose a file; a Carrier SNR Sink writes SNRs, and link.save() a link")
    if source == "link_file":
        return Link.load(path)
    is_nr = choice("code", code, ("normal", "short", "nr")) == "nr"
    return Link.loaded(
        snr_db if source == "list" else Path(path),
        bits_per_symbol or None,
        matcher,
        "normal" if is_nr else code,
        margin_db=None if bits_per_symbol else margin_db,
        code="nr" if is_nr else None,
        symbols=symbols if is_nr else None,
        crc=crc,
    )


def _other_points(points: Any) -> Constellation | Quadrant:
    if points is None:
        raise TypeError(
            'Constellation must be the ID of a Shaping Constellation block, or a name such as "ook"'
        )
    return points if isinstance(points, (Constellation, Quadrant)) else Constellation(points)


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
    except (ValueError, TypeError, OSError) as error:
        print(f"{name} stays as it was: {error}", file=sys.stderr)


_told: set[tuple[str, str]] = set()


def grc_fixed(_block: Any, name: str, what: str, *_values: Any) -> None:
    """The callback of a parameter that cannot change. GRC calls it for a variable in the values.

    Without the block among the arguments, GRC would take this for one of its methods.
    """
    if (name, what) not in _told:
        _told.add((name, what))
        print(f"{name}: {what} cannot change while running; restart the flowgraph", file=sys.stderr)
