# SPDX-License-Identifier: GPL-3.0-or-later
"""Turning a block red with a sentence. GRC's own `asserts` can only quote their expression."""

import contextlib
import numbers
from collections.abc import Iterator

from ...link.codes.code import Code
from ...link.link import Link
from ...matchers.design import MAX_N, Design
from . import fields
from .canvas import Block
from .mistakes import RULES

_TYPES = {"design": Design, "link": Link, "code": Code}
_CLASS_NAMES = {"design": "Design", "link": "Link", "code": "Ldpc or shaping.NrLdpc"}
_FIELDS = (*_TYPES, "constellation", "length")


def check(block: Block, *, mistakes_are_errors: bool = True) -> bool:
    """For `asserts`: gives the block its error messages, and is always true.

    A block of a released flowgraph must not turn red, since GRC would no longer run it. Without
    `mistakes_are_errors` its mistakes go to GRC's console.
    """
    for error in dict.fromkeys(_field_errors(block)):
        block.add_error_message(error)
    mistakes = _mistakes(block)
    if mistakes_are_errors:
        for mistake in mistakes:
            block.add_error_message(mistake)
    else:
        _warn_of_new(block, mistakes)
    return True


def _field_errors(block: Block) -> Iterator[str]:
    for name in _FIELDS:
        if name not in block.params:
            continue
        try:
            field = fields.resolve(block, name)
        except fields.UnresolvedError as error:
            yield str(error)
            continue
        label = block.params[name].name
        if fields.is_automatic(block, name) and field.value is None and field.code != "None":
            yield f"{label} is {field.code}, which has an error of its own."
        elif name in _TYPES and not isinstance(field.value, _TYPES[name]):
            yield f'{label} must be a shaping.{_CLASS_NAMES[name]}, or "automatic".'
        elif name == "length" and not _is_length(field.value):
            yield f'{label} must be a whole number from 1 to {MAX_N}, or "automatic".'


def _is_length(value: object) -> bool:
    return isinstance(value, numbers.Integral) and 1 <= int(value) <= MAX_N


def _mistakes(block: Block) -> list[str]:
    found: list[str] = []
    for rule in RULES:
        # A rule reads other blocks, which may be half edited or of another version of GRC.
        with contextlib.suppress(Exception):
            found += rule(block)
    return found


def _warn_of_new(block: Block, mistakes: list[str]) -> None:
    """GRC validates after every edit, so the block remembers what it has said."""
    from gnuradio.grc.core import Messages

    for mistake in mistakes:
        if mistake not in getattr(block, "shaping_warnings", ()):
            Messages.send_warning(f"{block.name}: {mistake}")
    block.shaping_warnings = mistakes
