# SPDX-License-Identifier: GPL-3.0-or-later
"""The cells and headers of a table of points. Text comes here in lower case."""

import re

import numpy as np

from .point_columns import Array, has_labels, role_of

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
VALUE = re.compile(rf"[+-]?{_NUMBER}(?:\s*[+-]\s*{_NUMBER}[ij]|[ij])?")
SHEET_ERROR = r"#(?:n/a|err|value!|div/0!|ref!|num!|name\?|null!)"
_MISSING = re.compile(rf"[+-]?(?:nan|inf(?:inity)?)(?:[+-].*)?|n/?a|null|none|-+|{SHEET_ERROR}.*")
_COMMENT = re.compile(rf"^\s*(?!{SHEET_ERROR})[#%]+")
_NOT_AN_AXIS = {"radius", "angle", "label", "probability"}
_PADDING = " \t\"'"


def as_number(text: str) -> complex:
    return complex(re.sub(r"\s", "", text).replace("i", "j"))


def refuse_bracketed(text: str) -> None:
    """A spreadsheet may show a negative number in brackets."""
    for line in text.splitlines():
        found = re.search(rf"\({_NUMBER}\)", re.sub(r"[#%].*", "", line))
        if found and not re.search("[a-z]{3}", line):
            raise ValueError(f"{found[0]} may be negative; write it with a sign and no brackets")


def is_header(line: str) -> bool:
    """False for a damaged row of points, which must not be passed over."""
    cells = re.split(r"[\s,;\"'\[()]+", line)
    if any(VALUE.fullmatch(cell) or _MISSING.fullmatch(cell) for cell in cells):
        return False
    return not VALUE.match(line.strip()) or bool(re.search("[a-z]{3}", line))


def named_columns(text: str) -> list[tuple[str, Array]]:
    """The columns whose names mean something. None unless a header says more than "I,Q"."""
    lines = [
        (number, line)
        for number, line in enumerate(text.splitlines(), 1)
        if line.strip(_PADDING + ",;|:-")
    ]
    for place, (_, line) in enumerate(lines):
        if not (_COMMENT.match(line) or is_header(line) or "unnamed: 0" in line):
            rows = [row for row in lines[place:] if not _COMMENT.match(row[1])]
            for _, header in reversed(lines[:place]):
                if columns := _columns(header, rows):
                    return columns
            break
    return []


def _columns(line: str, rows: list[tuple[int, str]]) -> list[tuple[str, Array]]:
    header = _COMMENT.sub("", line)
    separator = next((mark for mark in ";\t|," if mark in rows[0][1]), None)
    width = len(_cells(rows[0][1], separator))
    if separator and separator in header:
        names = _cells(header, separator)
    else:  # a unit in brackets belongs to the name before it
        names = re.findall(r"[^\s,;]+(?:\s+[(\[][^)\]]*[)\]])?", header)
        if len(names) < 2 or None in map(role_of, names):  # a title
            return []
    if len(names) == width - 1 > 1:  # pandas and R leave the index without a name
        names.insert(0, "")
    roles = [role_of(name) for name in names]
    holds_points = {"i", "point", "symbol", "radius", "angle"} & set(roles)
    if roles == ["i", "q"] and width == 1 and not re.search(r"[ij]|\S\s+\S", rows[0][1]):
        raise ValueError(f"line {rows[0][0]} has no value for Q; name a lone column 'level'")
    if width == len(names) == 2 and None in roles and _NOT_AN_AXIS & set(roles):
        raise ValueError(
            f"the column {names[roles.index(None)]!r} is unclear; name the two I,Q or radius,angle "
            "or label,level"
        )
    if not holds_points or roles in (["i", "q"], ["point", "q"]):
        return []
    if len(names) != width and (None in roles or _COMMENT.match(line)):
        return []
    if width == 2 and roles[0] != "index" and (None in roles or len(set(roles)) == 1):
        return []  # two columns are I and Q unless their names say otherwise

    table, others = [], []
    for number, row in rows:
        cells = _cells(re.sub(rf"(?!{SHEET_ERROR})#.*", "", row), separator)
        if len(cells) != len(names):
            raise ValueError(f"line {number} has {len(cells)} values for {len(names)} columns")
        table.append(
            [_value(cell, role, number) for cell, role in zip(cells, roles, strict=True) if role]
        )
        others.append([cell for cell, role in zip(cells, roles, strict=True) if not role])
    if not {"label", "bit"} & set(roles):
        unknown = (name for name, role in zip(names, roles, strict=True) if not role)
        for name, texts in zip(unknown, zip(*others, strict=True), strict=True):
            if all(map(str.isdecimal, texts)) and has_labels(np.array(texts, float)):
                raise ValueError(f"the column {name!r} may be labels; name it 'label', or drop it")
    known = [name for name, role in zip(names, roles, strict=True) if role]
    columns = (values if values.imag.any() else values.real for values in np.transpose(table))
    return list(zip(known, columns, strict=True))


def _cells(line: str, separator: str | None) -> list[str]:
    if separator == ",":  # not one between quotes, which marks decimals
        parts = re.split(r',(?=(?:[^"]*"[^"]*")*[^"]*$)', line[:1000])
    else:
        parts = line.strip("|").split(separator)
    cells = [part.strip(_PADDING) for part in parts]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _value(cell: str, role: str, line: int) -> complex:
    text, scale = cell.strip("()\u00b0").replace(",", "."), 1.0
    if role in ("label", "index"):  # such as 0b0101 or w5
        text = re.sub(r"^(?:0b|[a-z]+_?)(?=\d+$)", "", text.replace(" ", ""))
    elif role == "probability" and text.endswith("%"):
        text, scale = text[:-1].strip(), 0.01
    if fraction := re.fullmatch(r"(\d{1,9})/([1-9]\d{0,8})", text):
        return scale * int(fraction[1]) / int(fraction[2])
    if not VALUE.fullmatch(text):
        raise ValueError(f"line {line} has {cell[:40]!r} where a number belongs")
    return scale * as_number(text)
