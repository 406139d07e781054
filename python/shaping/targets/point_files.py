# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading a constellation's points as NumPy, MATLAB and spreadsheets save them."""

import io
import re
import unicodedata

import numpy as np

from ..files import PathLike, decode_text, read_small
from .array_files import named_arrays
from .point_columns import Array, PointTable, counts_rows, from_columns, role_of, whole_labels
from .point_text import SHEET_ERROR, VALUE, as_number, is_header, named_columns, refuse_bracketed


def read_points(path: PathLike) -> PointTable:
    """From .npy, .npz, .mat or text, with their labels and probabilities if the file has them."""
    data = read_small(path, "a file of points")
    try:
        if data.startswith(b"\x93NUMPY"):
            return _from_npy(data)
        if arrays := named_arrays(data):
            return _from_arrays(arrays)
        text = unicodedata.normalize("NFKC", decode_text(data)).lower().replace("\u2212", "-")
        text = re.sub(r"(?m)^```.*", "", text)
        refuse_bracketed(text)
        columns = named_columns(text)
        return from_columns(columns) if columns else _from_unnamed(_rows(text))
    except ValueError as error:
        raise ValueError(f"cannot read points from {path}: {error}") from None


def _from_npy(data: bytes) -> PointTable:
    try:
        return PointTable(np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, EOFError, MemoryError, SyntaxError) as error:
        raise ValueError(f"not a readable .npy array ({error})") from None


def _from_arrays(arrays: dict[str, Array]) -> PointTable:
    columns = [(name.rpartition(".")[2], values) for name, values in arrays.items()]
    unknown = [values for name, values in columns if role_of(name) is None]
    if len(columns) == 1:
        return PointTable(columns[0][1])
    if not {role_of(name) for name, _ in columns} & {"point", "symbol", "i", "radius"}:
        if len(unknown) != 1:
            raise ValueError(f"it has {', '.join(arrays)}; name the right array 'points'")
        columns.append(("points", unknown[0]))
    return from_columns(columns)


def _from_unnamed(rows: Array) -> PointTable:
    """Without a header, only the first column can be labels, and only the last probabilities."""
    if rows.imag.all():
        return PointTable(rows.ravel())
    if not rows.imag.any() and 2 in rows.shape:
        return PointTable(rows.real)
    if 1 in rows.shape:
        return PointTable(rows.ravel())
    columns, named = list(rows.T), []
    if len(columns) > 2 or not columns[0].imag.any():
        whole = not (columns[0].imag.any() or (columns[0].real % 1).any())
        if whole and counts_rows(labels := whole_labels(columns[0], len(rows))):
            in_order = (np.diff(labels) > 0).all()
            named.append(("index" if in_order else "label", columns.pop(0)))
    if len(columns) > 1 and columns[-1].real.min() >= 0 and abs(columns[-1].sum() - 1) < 0.01:
        named.append(("probability", columns.pop().real))
    if len(columns) > 2 or (len(columns) == 2 and rows.imag.any()):
        raise ValueError("its columns are unclear; add a header such as label,I,Q,probability")
    return from_columns(named + list(zip(("i", "q"), columns, strict=False)))


def _rows(text: str) -> Array:
    """The numbers of a text whose header, if it has one, says nothing but I and Q."""
    text = re.sub(rf"(?!{SHEET_ERROR})[#%].*|^\s*\w+\s*=(?=\s*\[)", "", text)
    if "[" in text:  # JSON or MATLAB, whose rows end at a bracket or a semicolon
        text = re.sub(r"[\];]", "\n", re.sub(r"\s+", " ", text) if text.count("[") > 1 else text)
    elif re.search(r"[;\t]", text) and "." not in text:
        text = text.replace(",", ".")
    rows: list[list[complex]] = []
    for line in text.splitlines():
        if not VALUE.sub("", line).strip(" \t,;\"'[()"):
            found = [as_number(cell) for cell in VALUE.findall(line)]
            rows += [found] if found else []
        elif rows or not is_header(line):
            raise ValueError(f"it has {line.strip()[:40]!r} where points belong")
    if rows and all(value.imag for row in rows for value in row):
        return np.concatenate(rows)[None]
    if not rows or any(len(row) != len(rows[0]) for row in rows):
        raise ValueError("it must hold complex numbers, or two full columns for I and Q")
    return np.array(rows)
