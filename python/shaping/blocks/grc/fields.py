# SPDX-License-Identifier: GPL-3.0-or-later
"""What a field that is "automatic", or empty, takes from the flowgraph's variables.

Variables are found by their block's id, not by their value: GRC asks for the code first, to learn
in which order to evaluate them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from ...link.codes.ldpc import Ldpc
from ...link.link import Link
from ...matchers.b2b.design import B2B
from . import canvas
from .canvas import Block


class Field(NamedTuple):
    code: str
    """For the generated program. It names the variable, so that GRC's callbacks follow it."""
    value: Any
    """None while the variable has an error of its own."""

    def attribute(self, name: str) -> "Field":
        return Field(f"{self.code}.{name}", getattr(self.value, name, None))


class UnresolvedError(Exception):
    """The flowgraph has no variable for a field, or several. The text says what to do."""


def resolve(block: Block, name: str) -> Field:
    if is_automatic(block, name):
        return _AUTOMATIC[name](block)
    return Field(block.params[name].to_code(), block.params[name].get_evaluated())


def is_automatic(block: Block, name: str) -> bool:
    # A word and not a list of options: in the Qt window of GRC 3.10.12 a list takes no typed text.
    text = block.params[name].get_value().strip()
    return name in _AUTOMATIC and text in ('"automatic"', "'automatic'", "")


def value(block: Block, name: str) -> Any:
    """A field's value, for `asserts` and `value`. None if unresolved, which check() reports."""
    try:
        return resolve(block, name).value
    except UnresolvedError:
        return None


def code_of(argument: Any) -> str:
    """A field's code, from its argument in a template."""
    try:
        return resolve(argument._param.parent_block, argument._param.key).code
    except UnresolvedError:
        return "None"


def _variables(block: Block, keys: tuple[str, ...]) -> list[Field]:
    values = block.parent_flowgraph.namespace
    return [Field(found.name, values.get(found.name)) for found in canvas.all_of(block, keys)]


def _the_only(candidates: list[Field], label: str, source: str) -> Field:
    if not candidates:
        raise UnresolvedError(f"Add a {source} block, from which this block takes its {label}.")
    if len(candidates) > 1:
        choices = " or ".join(sorted(candidate.code for candidate in candidates))
        raise UnresolvedError(f"There is more than one {source}. Set {label} to {choices}.")
    return candidates[0]


def _stands_alone(block: Block, keys: tuple[str, ...]) -> bool:
    """Whether there is no such variable, not even a disabled one. A default then stands in."""
    return not any(other.key in keys for other in block.parent_flowgraph.blocks)


def _design(block: Block) -> Field:
    if _stands_alone(block, canvas.DESIGN) and block.key not in canvas.CONSTELLATION:
        code = 'shaping.B2B([0.8, 0.2], n=1024, overflow="steer")'
        return Field(code, B2B([0.8, 0.2], n=1024, overflow="steer"))
    return _the_only(_variables(block, canvas.DESIGN), "Design", "Shaping Design")


def _link(block: Block) -> Field:
    if _stands_alone(block, canvas.LINK) and block.key in canvas.LINK_PDUS:
        code = 'shaping.Link(64, 4.0, code="nr", symbols=256, crc=True)'
        return Field(code, Link(64, 4.0, code="nr", symbols=256, crc=True))
    if _stands_alone(block, canvas.LINK):
        return Field(
            'shaping.Link(64, 4.0, "steered", crc=True)', Link(64, 4.0, "steered", crc=True)
        )
    return _the_only(_variables(block, canvas.LINK), "Link", "Shaping Link")


def _code(block: Block) -> Field:
    if _stands_alone(block, canvas.LINK + canvas.LDPC):
        is_for_gr_fec = block.key.endswith("_def")
        rate, frame = ("3/4", "short") if is_for_gr_fec else ("5/6", "normal")
        return Field(f'shaping.Ldpc("{rate}", "{frame}")', Ldpc(rate, frame))
    codes = _variables(block, canvas.LDPC)
    names = [code.code for code in codes]
    for link, field in zip(
        canvas.all_of(block, canvas.LINK), _variables(block, canvas.LINK), strict=True
    ):
        if _own_code_of(link) not in names:
            codes.append(field.attribute("fec"))
    return _the_only(codes, "Code", "Shaping Link or Shaping LDPC Code")


def _own_code_of(link: Block) -> str | None:
    """The text that names the code which a link is given."""
    if "own_code" not in link.params or link.params["code"].get_value() != "own":
        return None
    return link.params["own_code"].get_value().strip()


def _marker_before(block: Block) -> Block | None:
    """For Find Marker: the block that adds its markers, if a single one is connected."""
    if block.key not in canvas.FIND_MARKER:
        return None
    adders = canvas.nearest(block, canvas.before, canvas.ADD_MARKER + canvas.ADD_SYMBOL_MARKER)
    return adders[0] if len(adders) == 1 else None


def _constellation(block: Block) -> Field:
    none = Field("None", None)
    if adder := _marker_before(block):
        return resolve(adder, "constellation") if adder.key in canvas.ADD_SYMBOL_MARKER else none
    candidates = _variables(block, canvas.CONSTELLATION)
    if block.key in canvas.FIND_MARKER and not candidates:
        return none
    return _the_only(candidates, "Constellation", "Shaped Constellation Object")


def _length(block: Block) -> Field:
    if adder := _marker_before(block):
        return resolve(adder, "length")
    lengths = [link.attribute("symbols") for link in _variables(block, canvas.LINK)]
    of_designs = [design.attribute("n") for design in _variables(block, canvas.DESIGN)]
    if "constellation" in block.params and resolve(block, "constellation").code != "None":
        return _the_only(of_designs, "Length", "Shaping Design")
    if not lengths:  # with a link, a design is only a part of it
        lengths = [_in_samples(block, n) for n in of_designs]
    return _the_only(lengths, "Length", "Shaping Link or Shaping Design")


def _in_samples(block: Block, n: Field) -> Field:
    """The Shaped Mapper puts two symbols in each sample of QAM."""
    mappers = canvas.all_of(block, canvas.LEVELS)
    is_qam = any(mapper.params["modulation"].get_value() == "qam" for mapper in mappers)
    if is_qam and n.value and n.value % 2 == 0:
        return Field(f"{n.code} // 2", n.value // 2)
    return n


_AUTOMATIC: dict[str, Callable[[Block], Field]] = {
    "design": _design,
    "link": _link,
    "code": _code,
    "constellation": _constellation,
    "length": _length,
}
