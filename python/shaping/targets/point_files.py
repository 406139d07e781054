# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a constellation's points as NumPy, MATLAB and spreadsheets save them."""

import io
import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files import PathLike, decode_text, read_small

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_VALUE = re.compile(rf"[+-]?{_NUMBER}(?:\s*[+-]\s*{_NUMBER}[ij]|[ij])?")
_SHEET_ERROR = r"#(?:n/a|err|value!|div/0!|ref!|num!|name\?|null!)"
_MISSING = re.compile(rf"[+-]?(?:nan|inf(?:inity)?)(?:[+-].*)?|n/?a|null|none|-+|{_SHEET_ERROR}.*")
_Q_FIRST = re.compile(r"\W*(?:q|im|imag|imaginary|quadrature)\W+(?:i|re|real|in\W?phase)\W*")


def read_points(path: PathLike) -> NDArray[Any]:
    """From .npy, or from text with complex numbers or with two columns for I and Q."""
    data = read_small(path, "a file of points")
    if data.startswith(b"\x93NUMPY"):
        try:
            return np.load(io.BytesIO(data), allow_pickle=False)
        except (ValueError, EOFError, MemoryError, SyntaxError) as error:
            raise ValueError(f"{path} is not a readable array of points ({error})") from None
    text = unicodedata.normalize("NFKC", decode_text(data)).lower().replace("\u2212", "-")
    text = re.sub(rf"(?!{_SHEET_ERROR})[#%].*|^\s*\w+\s*=(?=\s*\[)", "", text)
    if "[" in text:  # JSON or MATLAB, whose rows end at a bracket or a semicolon
        text = re.sub(r"[\];]", "\n", re.sub(r"\s+", " ", text) if text.count("[") > 1 else text)
    elif re.search(r"[;\t]", text) and "." not in text:
        text = text.replace(",", ".")
    rows: list[list[complex]] = []
    q_first = False
    for line in text.splitlines():
        if not _VALUE.sub("", line).strip(" \t,;\"'[()"):
            found = [complex(re.sub(r"\s", "", x).replace("i", "j")) for x in _VALUE.findall(line)]
            rows += [found] if found else []
        elif rows or not _is_header(line):
            raise ValueError(f"{path} has {line.strip()[:40]!r} where points belong")
        else:
            q_first = bool(_Q_FIRST.fullmatch(line))
    if rows and all(value.imag for row in rows for value in row):
        return np.concatenate(rows)
    if (
        not rows
        or any(value.imag or len(row) != len(rows[0]) for row in rows for value in row)
        or 2 not in (len(rows), len(rows[0]))
    ):
        raise ValueError(
            f"{path} must hold points as complex numbers, or as two columns for I and Q"
        )
    return np.array(rows).real[:, :: -1 if q_first else 1]


def _is_header(line: str) -> bool:
    """False for a damaged row of points, which must not be passed over."""
    cells = re.split(r"[\s,;\"'\[()]+", line)
    if any(_VALUE.fullmatch(cell) or _MISSING.fullmatch(cell) for cell in cells):
        return False
    return not _VALUE.match(line.strip()) or bool(re.search("[a-z]{3}", line))
