# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading design files. A file holds arguments; the fingerprint proves the rebuilt mapping."""

import json

from ..files import PathLike, decode_text, read_small
from .catalogue import MATCHERS
from .design import FILE_FORMAT, FILE_VERSION, Design


def load(path: PathLike) -> Design:
    """The design that Design.save() wrote. Raises ValueError for a damaged or newer file."""
    text = decode_text(read_small(path, "a design file"))
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is damaged or not a design file: bad JSON ({error})") from None
    if isinstance(content, dict) and str(content.get("format")).endswith("link"):
        raise ValueError(f"{path} is not a design file, but a link; use shaping.Link.load()")
    if not isinstance(content, dict) or content.get("format") != FILE_FORMAT:
        raise ValueError(f"{path} is not a design file: its format is not {FILE_FORMAT!r}")

    version, name = content.get("version"), content.get("matcher")
    if not isinstance(version, (int, float)) or not version >= 1 or not isinstance(name, str):
        raise ValueError(f"{path} is damaged: it lacks a valid version or matcher")
    if version > FILE_VERSION:
        raise ValueError(
            f"{path} has the newer format version {version}, and this release reads up to "
            f"{FILE_VERSION}; upgrade gr-shaping"
        )
    if name not in MATCHERS:
        raise ValueError(f"{path} is damaged or from a newer release: unknown matcher {name!r:.40}")
    try:
        design = MATCHERS[name](**content["arguments"])
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"{path} is damaged: bad arguments ({error})") from None
    if design.fingerprint != content.get("fingerprint"):
        raise ValueError(
            f"{path} is damaged or was edited: its arguments do not give its fingerprint; "
            "make a changed design with 'gr_shaping design --save'"
        )
    return design
