# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbols in a text table of any length. Its form is worked out from its first lines."""

import csv
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..files import decode_text, encoding_of
from ..targets.point_columns import role_of
from ..targets.point_text import SHEET_ERROR, is_header

_Line = tuple[int, str]

_SAMPLE = 200
_PIECE = 1 << 14
_LONGEST_COLUMNS = 32  # a line with more is a row of symbols
_IMAGINARY_PART = re.compile(r"(?<=[\d.])\s*([+-])\s*(?=[\d.,]+(?:[eE][+-]?\d+)?[ijIJ](?!\w))")
_COMMENT = re.compile(rf"(?!{SHEET_ERROR})[#%]|```", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(?:,\d+)?(?:[eE][+-]?\d+)?")


def is_text(start: bytes) -> bool:
    text = decode_text(start[: len(start) // 4 * 4])
    odd = sum(
        not (letter.isprintable() or letter.isspace()) or letter > "\u2fff" for letter in text
    )
    return bool(text) and odd < len(text) / 50


@dataclass(frozen=True)
class _Form:
    separator: str | None
    """None for spaces."""

    def cells(self, line: str) -> list[str]:
        if self.separator is None:
            return _IMAGINARY_PART.sub(r"\1", line).split()
        if '"' not in line:
            return line.split(self.separator)
        try:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    def numbers(self, line: str) -> tuple[int, ...]:
        """The columns that hold one."""
        return tuple(at for at, cell in enumerate(self.cells(line)) if _number(cell) is not None)


def _number(cell: str) -> complex | None:
    try:
        return float(cell)
    except ValueError:
        text = cell.strip().lstrip('="').strip(" \"'[]").replace(",", ".").lower()
    if not re.search(r"\d", text) or re.search(r"[\d.]\s+[\d.]", text):
        return None
    if text.startswith("(") and not text.endswith(("j)", "i)")):  # may be a negative number
        return None
    try:
        return complex(re.sub(r"i(?=\)?$)", "j", text.replace(" ", "").replace("+-", "-")))
    except ValueError:
        return None


def _lines(path: str) -> Iterator[_Line]:
    with Path(path).open("rb") as file:
        encoding = encoding_of(file.read(4))
    with Path(path).open(encoding=encoding, errors="replace") as text:
        for number, line in enumerate(text, 1):
            if not line.isascii():
                line = unicodedata.normalize("NFKC", line)
                line = line.translate({0x2212: "-", 0xFEFF: None, 0x200B: None})
            line = line.strip(" \r\n\x1a\0")
            if line.strip(' \t,;|"'):
                yield number, line


def table_pieces(path: str, part: str) -> Iterator[NDArray[Any]]:
    """`part` names one column, or two for I and Q, by their headers or their numbers from 1."""
    lines = _lines(path)
    sample = list(itertools.islice(lines, _SAMPLE))
    plain = [line for _, line in sample if not _COMMENT.match(line)]
    form = _form_of(plain, bool(part))
    shapes = [shape for shape in map(form.numbers, plain) if shape]
    uses = Counter(itertools.chain(*shapes))
    numeric = tuple(sorted(at for at in uses if uses[at] > len(shapes) / 4))
    rows = [form.cells(line) for line in plain if numeric and form.numbers(line) == numeric]
    if not rows:
        raise ValueError("it has no rows of numbers; give a symbol on each line, such as 0.7,-0.7")
    first = next(at for at, (_, line) in enumerate(sample) if form.numbers(line) == numeric)
    if len(numeric) > _LONGEST_COLUMNS and not part:
        yield _from_rows(form, sample[first:])
        return

    while first and _is_damaged_row(form, sample[first - 1][1], len(rows[0])):
        first -= 1
    header, names = _header(form, [line for _, line in sample[:first]], numeric[-1], len(rows[0]))
    values = {at: np.array([_number(row[at]) for row in rows], complex) for at in numeric}
    columns = _picked(part, names, values) if part else _usual(names, values, path)
    body = (
        (number, line)
        for number, line in itertools.chain(sample[first:], lines)
        if line != header and not _COMMENT.match(line)
    )
    while piece := list(itertools.islice(body, _PIECE)):
        table = [(number, form.cells(line)) for number, line in piece]
        for at in numeric:  # such as "Total" under a counter
            _column(table[-1:], at, len(rows[0]))
        parts = [_column(table, at, len(rows[0])) for at in columns]
        yield parts[0] if len(parts) == 1 else parts[0] + 1j * parts[1]


def _is_damaged_row(form: _Form, line: str, width: int) -> bool:
    """Of a line before the first good one. It must not be passed over as a header."""
    cells = form.cells(line)
    is_from_pandas = cells == ["", *map(str, range(width - 1))]
    if _COMMENT.match(line) or len(cells) != width or is_from_pandas:
        return False
    return not is_header(line.lower()) and bool(re.search(r"\w", line))


def _header(form: _Form, lines: list[str], last_used: int, width: int) -> tuple[str, list[str]]:
    """The line that names the columns, and those names. A line of units may follow it."""
    found = []
    for line in reversed(lines[-2:]):
        names = [name.strip(" \t\"'") for name in form.cells(line.lstrip("#% "))]
        if len(names) == width or (form.separator and len(names) > last_used):
            found.append((line, names))
    with_axes = [own for own in found if {"i", "q"} <= set(map(role_of, own[1]))]
    return (with_axes or found or [("", [])])[0]


def _form_of(lines: list[str], has_part: bool) -> _Form:
    body = lines[len(lines) // 2 :]
    for separator in ";\t|":
        if sum(separator in line for line in body) > len(body) / 2:
            return _Form(separator)
    if not any("," in line for line in body):
        return _Form(None)
    if all(map(_DECIMAL_COMMA.fullmatch, body)) and not has_part:
        # Either whole I and Q that are never negative, or one number with a decimal comma.
        header = next(
            (line for line in reversed(lines) if not _DECIMAL_COMMA.fullmatch(line)), None
        )
        if header and "," in header:
            return _Form(",")
        if any("," not in line or re.search(r",0\d|^-0,|[eE]", line) for line in body):
            return _Form(None)
        raise ValueError(
            f"{body[0]!r} may be I and Q, or have a decimal comma; for I and Q add :1,2 to the "
            "file's name, and otherwise save it with decimal points"
        )
    return max(_Form(","), _Form(None), key=lambda form: _clean_lines(form, body))


def _clean_lines(form: _Form, lines: list[str]) -> tuple[int, bool]:
    """How many are all numbers; and then whether this is the usual form."""
    return sum(len(form.numbers(line)) == len(form.cells(line)) for line in lines), bool(
        form.separator
    )


def _picked(part: str, names: list[str], values: dict[int, Any]) -> list[int]:
    by_name = {str(at + 1): at for at in values}
    by_name |= {names[at].lower(): at for at in values if names and not names[at].isdigit()}
    wanted = [part.lower()] if part.lower() in by_name else part.lower().split(",")
    if len(wanted) > 2 or not set(wanted) <= set(by_name):
        raise ValueError(f"{part!r:.40} must be one or two of its columns {_listed(names, values)}")
    return [by_name[name] for name in wanted]


def _usual(names: list[str], values: dict[int, Any], path: str) -> list[int]:
    def counts(column: Any) -> bool:
        return len(column) > 20 and not column.imag.any() and bool(np.diff(column.real).min() > 0)

    left = [at for at in values if not counts(values[at])] or list(values)
    roles = {at: role_of(names[at]) if names else None for at in left}
    axes = [[at for at in left if roles[at] == axis] for axis in "iq"]
    if len(axes[0]) == len(axes[1]) == 1:
        return axes[0] + axes[1]
    are_real = not any(values[at].imag.any() for at in left)
    is_unnamed = not names or all(not names[at] or names[at].isdigit() for at in left)
    is_x_and_y = list(roles.values()) == ["point", "q"]
    if len(left) == 1 or (len(left) == 2 and are_real and (is_unnamed or is_x_and_y)):
        return left
    raise ValueError(
        f"{path} has the columns {_listed(names, values)}; pick one, or two for I and Q, as in "
        f"{path}:{left[-2] + 1},{left[-1] + 1}"
    )


def _listed(names: list[str], values: dict[int, Any]) -> str:
    return ", ".join(
        f"{at + 1} ({names[at]})" if names else str(at + 1) for at in list(values)[:12]
    )


def _column(table: list[tuple[int, list[str]]], at: int, width: int) -> NDArray[Any]:
    found = []
    for number, cells in table:
        value = _number(cells[at]) if at < len(cells) else None
        if value is None:
            cell = cells[at].strip()[:40] if at < len(cells) else ""
            raise ValueError(
                f"line {number} has {cell!r} in column {at + 1}, where a number belongs"
            )
        if len(cells) > width and any(_number(cell) is not None for cell in cells[width:]):
            raise ValueError(f"line {number} has {len(cells)} values, and the others {width}")
        found.append(value)
    return np.array(found)


def _from_rows(form: _Form, lines: list[_Line]) -> NDArray[Any]:
    """All symbols on one line, as MATLAB writes a row; or I on one line and Q on the next."""
    rows = []
    for number, line in lines[:3]:
        cells = form.cells(line.rstrip(",;\t "))
        start = 0 if _number(cells[0]) is not None else 1  # after the row's name
        rows.append(_column([(number, [cell]) for cell in cells[start:]], 0, 1))
    if len(rows) == 1:
        return rows[0]
    if len(rows) > 2 or len(rows[0]) != len(rows[1]) or rows[0].imag.any() or rows[1].imag.any():
        raise ValueError(
            "it is a wide table; save one symbol a line, or add :1 for its first column"
        )
    return rows[0] + 1j * rows[1]
