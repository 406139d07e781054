# SPDX-License-Identifier: GPL-3.0-or-later
"""Targets as people write them: a line of text, or a row or column in a file.

A comma may separate values or mark decimals, and a table may hold more than the target. So every
reading is tried, and the result stands only if exactly one gives a distribution.
"""

import contextlib
import csv
import io
import json
import re
import unicodedata
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..arguments import Floats
from ..files import MAX_BYTES, PathLike, decode_text, read_small
from .array_files import named_arrays
from .point_columns import Array, role_of
from .point_files import read_points
from .target import MAX_ALPHABET, Target

_DECIMAL = r"[+-]?(?:\d{1,40}\.?\d{0,60}|\.\d{1,60})(?:[eE][+-]?\d{1,3})?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:/({_DECIMAL}))?(%?)")
_FILE_NAME = re.compile(r"\.[A-Za-z]{3,5}$")
_MAX_LINES = 4 * MAX_ALPHABET

_Line = tuple[int, str]
_Series = list[tuple[int, str]]  # cells, each with its line number


def read_target(source: PathLike) -> Floats:
    """The probabilities in a text such as "80%, 20%", or in a file: text, JSON, NumPy's or .mat.

    A string is a file name if such a file exists. Text is never evaluated.
    """
    if isinstance(source, str) and not _names_a_file(source):
        if len(source) > MAX_BYTES:
            raise ValueError("target text is longer than 1 MB")
        return _from_text(source).probabilities
    data = read_small(source, "a target")
    try:
        if arrays := named_arrays(data):
            return _from_named_arrays(arrays).probabilities
        is_array = data.startswith(b"\x93NUMPY")
        return (_from_array(data) if is_array else _from_text(decode_text(data))).probabilities
    except (TypeError, ValueError) as error:
        with contextlib.suppress(ValueError):  # labels may look like symbols out of order
            if (listed := read_points(source).probabilities) is not None:
                return Target.of(listed).probabilities
        raise ValueError(f"{source}: {error}") from None


def _names_a_file(text: str) -> bool:
    try:
        return bool(_FILE_NAME.search(text)) or (bool(text) and Path(text).exists())
    except (OSError, ValueError):
        return False


def _from_array(data: bytes) -> Target:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise ValueError(f"not a readable .npy array of numbers ({error})") from None
    if array.squeeze().ndim not in (1, 2):
        raise ValueError(
            f"target must be a row, a column or a grid, not an array of shape {array.shape}"
        )
    return Target.of(array.squeeze())


def _from_named_arrays(arrays: dict[str, Array]) -> Target:
    """The array that is named as probabilities are, or else the only one that is a distribution."""
    named = [name for name in arrays if role_of(name.rpartition(".")[2]) == "probability"]
    targets, failures = {}, []
    for name in named or arrays:
        try:
            targets[name] = Target.of(arrays[name])
        except (TypeError, ValueError) as error:
            failures.append(f"{name}: {error}")
    if len(set(targets.values())) > 1:
        raise ValueError(f"target is ambiguous: it may be {' or '.join(targets)}; keep one")
    if not targets:
        raise ValueError(failures[0])
    return targets.popitem()[1]


def _from_text(text: str) -> Target:
    if "\0" in text:
        raise ValueError("this is not text; save the target as CSV, text, JSON or .npy")
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2044: "/", 0x200B: None})
    text = _without_matlab(text.strip())
    if text.startswith(("{", "[")):
        try:
            return _only_target(list(_json_series(json.loads(text))))
        except (json.JSONDecodeError, RecursionError) as error:
            if text.startswith("{"):
                raise ValueError(f"target is not valid JSON: {error}") from None
    if text[:1] + text[-1:] in ("[]", "()"):
        if re.search(r"\d\.\d*,? +[\d.]", text) and ";" in text:  # the rows of MATLAB's grid
            text = _without_matlab(text + ";")
        text = re.sub(r",?\s*[\r\n]+\s*", " ", text[1:-1])
    lines = [
        (
            number,
            re.sub(r" ?(/) ?| (%)", r"\1\2", re.sub(" +", " ", line.partition("#")[0]).strip(" ")),
        )
        for number, line in enumerate(text.splitlines(), 1)
    ]
    lines = [(number, line) for number, line in lines if line.strip(' \t,;|"')]
    if len(lines) > _MAX_LINES or any(len(line) > 100 * MAX_ALPHABET for _, line in lines):
        raise ValueError(f"target is too long; it may have at most {MAX_ALPHABET} probabilities")
    return _only_target([series for table in _tables(lines) for series in _table_series(table)])


def _without_matlab(text: str) -> str:
    """Of such text as p = [0.8; 0.2]'; the part in brackets, with a grid's rows run together."""
    found = re.fullmatch(r"(?:[A-Za-z]\w*\s*=\s*)?(\[[^\[\]]*\])\.?'?\s*;?(?:\s*%[^\n]*)?", text)
    if not found or found[1] == text:
        return text
    return "[" + " ".join(re.split(r"(?:[\s,;]|\.\.\.)+", found[1][1:-1])).strip() + "]"


def _json_series(value: Any) -> Iterator[_Series]:
    """Every list of values, and every object's values, however deep."""
    items = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(items, list):
        return
    if isinstance(value, dict) and all(key.isdigit() for key in value):
        items = [value[key] for key in sorted(value, key=int)]
    if items and all(isinstance(item, list) and len(item) == 1 for item in items):
        items = [item[0] for item in items]
    nested = [item for item in items if isinstance(item, (list, dict))]
    if nested and all(isinstance(row, list) and len(row) == len(items) for row in items):  # a grid
        yield [(0, str(cell).strip()) for row in items for cell in row]
    if not nested:
        yield [(0, str(item).strip()) for item in items]
    elif all(isinstance(item, dict) for item in items):  # records: each key is a column
        for key in items[0]:
            yield [(0, str(item.get(key)).strip()) for item in items]
    for item in nested:
        yield from _json_series(item)


def _tables(lines: list[_Line]) -> Iterator[list[_Series]]:
    """The rows from the first number on, for each separator; the likeliest separator first."""
    text = "".join(line for _, line in lines)
    separators = [mark for mark in ";\t|," if mark in text] + [" "]
    for separator in separators:
        rows: list[_Series] = []
        for number, line in lines:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            row = [(number, cell.strip()) for cell in cells]
            while row and not row[-1][1]:
                row.pop()
            if rows or any(_number(cell) is not None for _, cell in row):
                rows.append(row)
        yield rows


def _table_series(rows: list[_Series]) -> Iterator[_Series]:
    width = max(map(len, rows), default=0)
    columns = [
        [row[i] if i < len(row) else (row[0][0], "") for row in rows if row] for i in range(width)
    ]
    if len(rows) > 1:
        labels = [[_number(cell) for _, cell in column] for column in columns]
        # Symbol numbers out of order mean that the lines were sorted by something else.
        if width > 1 and _shuffled(labels[0]):
            raise ValueError("target lists its symbols out of order; sort the lines by symbol")
        yield from reversed(columns)
    numeric = [row for row in rows if any(_number(cell) is not None for _, cell in row)]
    if len(numeric) <= 2:  # the probabilities, and perhaps the symbols' numbers
        for row in reversed(numeric):
            labelled = len(row) > 2 and not re.search(r"^[+-]?[\d.]|^nan$|^inf", row[0][1].lower())
            yield row[1:] if labelled else row
    else:
        yield from (row for row in numeric if len(row) > 2)
    if len(rows) > 1 and all(len(row) == len(rows) for row in rows):  # a QAM grid
        yield [cell for row in rows for cell in row]


def _shuffled(labels: list[Fraction | None]) -> bool:
    whole = [label for label in labels if label is not None and label.denominator == 1]
    return len(set(whole)) == len(labels) and whole != sorted(whole)


def _number(cell: str) -> Fraction | None:
    match = _NUMBER.fullmatch(cell.replace(",", "."))
    if not match or (match[2] and Fraction(match[2]) == 0):
        return None
    return Fraction(match[1]) / Fraction(match[2] or 1) / (100 if match[3] else 1)


def _only_target(readings: list[_Series]) -> Target:
    targets = set()
    failures = []
    for series in readings:
        values = [_number(cell) for _, cell in series]
        try:
            if None in values:
                line, cell = series[values.index(None)]
                where = f" on line {line}" if series[-1][0] > 1 else ""
                raise ValueError(
                    f"target has {cell[:40]!r}{where} where a number like 0.8 or 80% belongs"
                )
            targets.add(Target.of(values))
        except ValueError as error:
            failures.append(error)
    if len(targets) > 1:
        found = " and ".join(
            sorted(str(target.probabilities.round(4).tolist()) for target in targets)[:2]
        )
        raise ValueError(f"target is ambiguous: it holds both {found}; keep one row or column")
    if not targets:
        raise (
            failures[0] if failures else ValueError("target holds no numbers; write it as 0.8,0.2")
        )
    return targets.pop()
